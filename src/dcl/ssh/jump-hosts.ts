/** The connections to jump hosts that the nodes of a fleet share. */
import { createHash } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { ShellError } from '../shell-error.js';
import { logIn, type SshLogin } from './connection.js';
import { JUMP_HOST, type Place } from './hop.js';
import { SharedConnection } from './shared-connection.js';

/** Well below the ten logins at once at which OpenSSH starts to drop them. */
const MAX_CONNECTIONS = 4;
/** Another connection is made when each carries this many nodes. */
const NODES_PER_CONNECTION = 32;
/** How long an unused connection is kept, and how long a refused login is not made again. */
const KEPT_MS = 30_000;

type JumpLogin = Omit<SshLogin, 'signal' | 'hop' | 'dial' | 'shared' | 'legacyAlgorithms'>;

interface Member {
  readonly shared: SharedConnection;
  nodes: number;
  expiry?: NodeJS.Timeout;
}

export class JumpHosts {
  readonly #pools = new Map<string, Set<Member>>();

  /** A TCP connection from the jump host to `target`. */
  async dial(login: JumpLogin, target: Place, signal: AbortSignal | undefined): Promise<Duplex> {
    // Only callers with the same pin and credentials share a login, so that none borrows another's access.
    const { host, port, username, hostKey, credentials } = login;
    const id = createHash('sha256')
      .update(JSON.stringify([host, port, username, hostKey, credentials]))
      .digest('base64');
    const member = this.#choose(id, login);
    try {
      return await this.#forward(id, member, target, signal);
    } catch (error) {
      if (signal?.aborted === true || member.shared.usable) throw error;
      // Nothing has reached the node yet, so a connection that turns out to be lost costs only a second try.
      const other = member.shared.loggedIn
        ? this.#choose(id, login)
        : this.#usable(id).find(({ shared }) => shared.loggedIn);
      if (other === undefined) throw error;
      return this.#forward(id, other, target, signal);
    }
  }

  /** The least busy first. */
  #usable(id: string): Member[] {
    return [...(this.#pools.get(id) ?? [])]
      .filter(({ shared }) => shared.usable)
      .sort((a, b) => a.nodes - b.nodes);
  }

  #choose(id: string, login: JumpLogin): Member {
    const pool = this.#pools.get(id) ?? new Set();
    const usable = this.#usable(id);
    const [least] = usable;
    const refused = [...pool].find(({ shared }) => isRefusal(shared.failure, login));
    if (refused) return least ?? refused;
    if (least && (least.nodes < NODES_PER_CONNECTION || usable.length >= MAX_CONNECTIONS)) return least;
    const member = {
      shared: new SharedConnection((signal) => logIn({ ...login, hop: JUMP_HOST, signal })),
      nodes: 0,
    };
    this.#pools.set(id, pool.add(member));
    return member;
  }

  async #forward(
    id: string,
    member: Member,
    { host, port }: Place,
    signal: AbortSignal | undefined,
  ): Promise<Duplex> {
    // Asking again must not make a refusal last longer.
    if (member.shared.failure instanceof Error) throw member.shared.failure;
    member.nodes++;
    clearTimeout(member.expiry);
    const release = (): void => {
      if (--member.nodes === 0) member.expiry = setTimeout(() => this.#drop(id, member), KEPT_MS).unref();
    };
    try {
      const connection = await member.shared.get(signal);
      return (await connection.forward(host, port, signal)).once('close', release);
    } catch (error) {
      release();
      throw error;
    }
  }

  #drop(id: string, member: Member): void {
    member.shared.close();
    const pool = this.#pools.get(id);
    pool?.delete(member);
    if (pool?.size === 0) this.#pools.delete(id);
  }
}

/** A guard remembers refused credentials itself, and knows when they may be tried again. */
function isRefusal(error: unknown, { credentials }: JumpLogin): boolean {
  if (!(error instanceof ShellError)) return false;
  return error.step === 'credentials' ? !credentials.guard : error.step !== 'connect';
}
