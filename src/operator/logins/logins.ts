import type { LoginGuard } from '../../dcl/password-trials.js';
import { ShellError } from '../../dcl/shell-error.js';
import { secretOf, type CredentialSource } from '../../drivers/credentials.js';
import type { Named } from '../../model/node.js';
import { pause } from '../../runtime/clock.js';
import { clip } from '../../text/words.js';
import type { LeaderContext } from '../context.js';
import type { Inventory } from '../inventory.js';
import { keyOf } from '../kube/objects.js';
import type { NodeEntry } from '../resources/entries.js';
import { RECONCILE_ANNOTATION } from '../resources/names.js';
import { loginOf, type Login } from './login.js';
import { Refusals, type Refusal } from './refusals.js';
import { SECRET_POLL_MS, secretReader, shareOfPoll, type ReadSecret } from './secrets.js';
import { LoginTrials } from './trials.js';

const MAX_CAUSE = 800;

/** What a node's last pass logged in with, or would have. */
interface Use {
  readonly secrets: (Named & { readonly version: string | undefined })[];
  readonly logins: Login[];
  /** Set once the pass has failed to read the node. `refusal`: one stood in its way. */
  waitsFor?: 'secret' | 'refusal';
}

/**
 * The operator's logins. Credentials come from a Secret in the node's own namespace, and from nowhere else: no file
 * and no SSH agent. Those that were refused are not sent again, to any node, until someone changes something.
 */
export class Logins {
  readonly refusals: Refusals;
  private readonly readSecret: ReadSecret;
  private readonly trials = new LoginTrials();
  /** By node, while its pass runs and for as long as it cannot be read. */
  private readonly uses = new Map<string, Use>();

  constructor(
    private readonly context: LeaderContext,
    private readonly inventory: Inventory,
  ) {
    this.readSecret = secretReader(context.api, context.clock, context.term.signal);
    this.refusals = new Refusals(inventory, this.readSecret, context.clock);
  }

  readonly credentials: CredentialSource = async (node, owner) => {
    const { namespace, spec } = node;
    const { name, section } = secretOf(node, owner);
    if (name === undefined || !spec.ssh)
      throw new Error(`set spec.${section}.secretRef: the operator logs in only with a Secret`);
    const entry = this.inventory.nodes.get(keyOf(node));
    if (!entry) throw new Error('the AcmsNode is gone');
    const use = this.uses.get(entry.key) ?? { secrets: [], logins: [] };
    this.uses.set(entry.key, use);
    const [secret] = await Promise.all([
      this.readSecret({ namespace, name }),
      this.refusals.identify(namespace),
    ]);
    use.secrets.push({ namespace, name, version: secret.version });
    if (!secret.credentials) throw new Error(secret.problem);

    const { credentials, version: secretVersion } = secret;
    const login = (via: Login['via'], username: string): Login =>
      loginOf({ namespace, secret: name, secretVersion, username, via }, credentials);
    const { username, jump, acmsmgr } = spec.ssh;
    const ssh = login('ssh', owner === 'jump' && jump ? jump.username : username);
    use.logins.push(ssh);
    this.checkNotRefused(ssh);
    const guarded = { ...credentials, guard: this.guard(entry, use, ssh) };
    if (owner === 'jump' || acmsmgr.access !== 'login') return guarded;
    const manager = login('acmsmgr', acmsmgr.username ?? username);
    use.logins.push(manager);
    return { ...guarded, acmsmgrGuard: this.guard(entry, use, manager) };
  };

  /** Before each pass, and when a node is gone. */
  forget(key: string): void {
    this.uses.delete(key);
  }

  /** After each pass, with why tables were not read. The result says which refusal kept the node from being read, if one did. */
  conclude({ key, uid }: NodeEntry, unread: readonly string[]): string | undefined {
    if (unread.length === 0) this.forget(key);
    else this.refusals.explain(uid, clip([...new Set(unread)].join('\n'), MAX_CAUSE));
    const use = this.uses.get(key);
    const refusal = use?.logins.map((login) => this.refusals.of(login)).find(Boolean);
    if (use) use.waitsFor = refusal ? 'refusal' : 'secret';
    if (!refusal) return undefined;
    return (
      `${describe(refusal)}. They are ${refusal.local ? 'not sent there again' : 'sent to no node'} until the Secret changes, or the spec or the annotation ` +
      `${RECONCILE_ANNOTATION} of a node that names it, such as ${refusal.node.name}.\n${refusal.record.message ?? ''}`.trim()
    );
  }

  /** Until `stop` aborts, calls `wake` for each node whose login is worth another try. */
  async watch(stop: AbortSignal, wake: (key: string) => void): Promise<void> {
    const { clock, settings } = this.context;
    for (let poll = 0; !stop.aborted; poll++) {
      if (this.inventory.current) for (const key of await this.poll(poll)) wake(key);
      await pause(clock, Math.min(SECRET_POLL_MS, settings.retryMs), stop);
    }
  }

  private async poll(poll: number): Promise<Set<string>> {
    const due = new Set(await this.refusals.review(poll));
    const waiting = [...this.uses].filter(([, { waitsFor }]) => waitsFor);
    const awaited = [
      ...new Map(waiting.flatMap(([, { secrets }]) => secrets.map((each) => [keyOf(each), each]))),
    ];
    const reads = shareOfPoll(awaited, poll).map(async ([key, secret]) => {
      return [key, (await this.readSecret(secret)).version] as const;
    });
    const versions = new Map(await Promise.all(reads));
    for (const [key, { secrets, logins, waitsFor }] of waiting) {
      const changed = secrets.some(
        (secret) => (versions.get(keyOf(secret)) ?? secret.version) !== secret.version,
      );
      if (changed || (waitsFor === 'refusal' && !logins.some((login) => this.refusals.of(login))))
        due.add(key);
    }
    return due;
  }

  private guard(entry: NodeEntry, use: Use, anywhere: Login): LoginGuard {
    return async (place, signal) => {
      const login = { ...anywhere, place };
      use.logins.push(login);
      const verdict = await this.trials.turn(login, signal, (local) =>
        this.refusals.add(entry, login, place, local),
      );
      if (this.refusals.of(login)) verdict('unknown');
      this.checkNotRefused(login);
      return verdict;
    };
  }

  private checkNotRefused(login: Login): void {
    const refusal = this.refusals.of(login);
    if (refusal) throw new ShellError('credentials', `not tried, since ${describe(refusal)}`);
  }
}

function describe({ record: { place, username, secret, time }, local }: Refusal): string {
  return `${place} ${local ? 'kept hanging up on' : 'refused'} the credentials of ${username} in the Secret ${secret} at ${time}`;
}
