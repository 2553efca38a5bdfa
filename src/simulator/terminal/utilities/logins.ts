import { Refusal, type Session, type SimulatedNode } from '../../node/index.js';
import { Complaint } from './complaint.js';

/** The ACMSMGR logins of one process. Each holds one of the node's `max_logins` until it ends. */
export class Logins {
  private readonly sessions = new Map<string, Session>();

  /** `accounts` maps user names to passwords. Neither is sensitive to case, as on most OpenVMS systems. */
  constructor(
    private readonly node: SimulatedNode,
    private readonly accounts: Readonly<Record<string, string>>,
  ) {}

  /** Returns false for a wrong name or password. */
  login(user: string, password: string): boolean {
    const known = Object.entries(this.accounts).some(
      ([name, secret]) => name.toUpperCase() === user && secret.toUpperCase() === password.toUpperCase(),
    );
    if (!known) return false;
    this.sessions.get(user)?.close();
    this.sessions.set(user, this.node.login('acmsmgr', 'password'));
    return true;
  }

  logout(user: string): void {
    this.sessionOf(user).close();
    this.sessions.delete(user);
  }

  /** Does one command's work as a user who has logged in, or with no user by proxy. */
  as(user: string | undefined, work: (session: Session) => void): void {
    const session = user === undefined ? this.node.login('acmsmgr', 'proxy') : this.sessionOf(user);
    try {
      // A manager that has restarted knows nothing of earlier logins.
      if (!this.node.manager?.clients.has(session)) throw new Refusal('INV_CLNTID');
      work(session);
    } finally {
      if (user === undefined) session.close();
    }
  }

  close(): void {
    for (const user of [...this.sessions.keys()]) this.logout(user);
  }

  private sessionOf(user: string): Session {
    const session = this.sessions.get(user);
    if (!session) throw new Complaint('NOCREDS', `${user} has not logged in from this process`);
    return session;
  }
}
