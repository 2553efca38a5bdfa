import { digest } from '../../data/digest.js';
import type { Clock } from '../../runtime/clock.js';
import { timestamp } from '../../text/timestamp.js';
import type { Inventory } from '../inventory.js';
import type { NodeEntry } from '../resources/entries.js';
import { EntryIndex } from '../resources/entry-index.js';
import type { RefusedLogin } from '../resources/status.js';
import { loginOf, type Login } from './login.js';
import { shareOfPoll, type ReadSecret } from './secrets.js';

export interface Refusal {
  readonly key: string;
  /** The node at which it happened, whose status keeps it. */
  readonly node: Pick<NodeEntry, 'key' | 'uid' | 'name' | 'namespace'>;
  readonly record: RefusedLogin;
  /** Of one that was found in a status, this is known once its Secret has been read. */
  readonly login?: Login;
  /** Only its own place is spared, since others accept the credentials. No status keeps it. */
  readonly local?: boolean;
}

/**
 * The credentials that have been refused, and must not be sent again. Each refusal is kept in the status of the node
 * that met it, and every shard watches all nodes, so it holds in other shards and after a restart.
 */
export class Refusals {
  private readonly standing = new Map<string, Refusal>();
  private readonly index = new EntryIndex<Refusal>(termsOf);
  /** By refusal, what `inputsOf` gave at the last review. */
  private lastInputs = new Map<string, string>();
  /** The nodes whose statuses no longer say what stands. */
  private readonly outdated = new Set<string>();

  constructor(
    private readonly inventory: Inventory,
    private readonly readSecret: ReadSecret,
    private readonly clock: Clock,
  ) {}

  add(node: NodeEntry, login: Login, place: string, local: boolean): void {
    const { secret, secretVersion, username, via } = login;
    const [time, inputs] = [timestamp(this.clock.now()), this.inputsOf(node.namespace, secret)];
    const refusal = refusalAt(node, { secret, secretVersion, username, via, place, time, inputs });
    this.put(refusal.key, { ...refusal, login, local });
  }

  /** Keeps the words with which the pass that met a refusal failed. No later pass will hear them. */
  explain(uid: string, message: string): void {
    for (const refusal of [...this.index.in(uid)].filter(({ record }) => record.message === undefined)) {
      this.put(refusal.key, { ...refusal, record: { ...refusal.record, message } });
      this.outdated.delete(refusal.node.key);
    }
  }

  /** Takes in those that are new in a node's status. */
  adopt(before: NodeEntry | undefined, node: NodeEntry): void {
    const known = before?.status.refusedLogins?.map((record) => refusalAt(before, record).key) ?? [];
    for (const record of node.status.refusedLogins ?? []) {
      const refusal = refusalAt(node, record);
      if (!known.includes(refusal.key) && !this.standing.has(refusal.key)) this.put(refusal.key, refusal);
    }
  }

  /** For the node's status. */
  metBy(uid: string): RefusedLogin[] {
    return [...this.index.in(uid)].map(({ record }) => record);
  }

  of(login: Login): Refusal | undefined {
    const terms = [login.fingerprint, sourceOf(login.namespace, login), placeOf(login, login.place)];
    return terms.flatMap((term) => [...this.index.in(term)])[0];
  }

  /** Finds out what was refused before this process knew of it, so that a copy in another Secret is not sent either. */
  async identify(namespace: string): Promise<void> {
    await Promise.all([...this.index.in(unidentifiedIn(namespace))].map((each) => this.followSecret(each)));
  }

  /** Lifts those whose cause may be gone. The result is the nodes whose statuses are now out of date. */
  async review(poll: number): Promise<string[]> {
    const before = this.lastInputs;
    this.lastInputs = new Map();
    for (const { key, node, record } of this.standing.values()) {
      // A node that is gone, or has been given another Secret, no longer speaks against this one.
      const sharers = this.inventory.nodeSet.namingSecret(node.namespace, record.secret);
      const inputs = sharers.some(({ uid }) => uid === node.uid)
        ? this.inputsOf(node.namespace, record.secret)
        : '';
      this.lastInputs.set(key, inputs);
      // Only once the changes have paused: to annotate a hundred nodes is one request, and earns one try.
      if (inputs !== record.inputs && inputs === before.get(key)) this.put(key, undefined);
    }
    await Promise.all(shareOfPoll([...this.standing.values()], poll).map((each) => this.followSecret(each)));
    const nodes = [...this.outdated];
    this.outdated.clear();
    return nodes;
  }

  /** New contents lift the refusal. A new label or annotation on the Secret does not. */
  private async followSecret({ key, node: { namespace }, record: { secret } }: Refusal): Promise<void> {
    const { version, credentials } = await this.readSecret({ namespace, name: secret });
    const refusal = this.standing.get(key);
    // A read is shared for a moment, and so can be older than a refusal that another shard has met.
    if (version === undefined || !refusal || isOlder(version, refusal.record.secretVersion)) return;
    const record =
      version === refusal.record.secretVersion
        ? refusal.record
        : { ...refusal.record, secretVersion: version };
    const login = credentials && loginOf({ ...record, namespace }, credentials);
    const [uid, was] = [record, refusal.record].map(({ secretVersion }) => secretVersion.split('/')[0]);
    const stands =
      login && (record === refusal.record || (uid === was && login.content === refusal.login?.content));
    this.put(key, stands ? { ...refusal, record, login } : undefined);
  }

  private put(key: string, refusal: Refusal | undefined): void {
    const before = this.standing.get(key);
    this.index.update(before, refusal);
    if (refusal) this.standing.set(key, refusal);
    else this.standing.delete(key);
    if (before && before.record !== refusal?.record) this.outdated.add(before.node.key);
  }

  /** Changes with reconcile-at, and with the spec of a node that names the Secret. A new node leaves it as it is. */
  private inputsOf(namespace: string, secret: string): string {
    const sharers = this.inventory.nodeSet.namingSecret(namespace, secret);
    const configs = sharers.flatMap((node) => this.inventory.configsOf(node));
    const requests = [...sharers, ...configs].flatMap(({ request }) => request ?? []);
    const edits = sharers.flatMap(({ uid, generation }) => (generation > 1 ? `${uid} ${generation}` : []));
    return digest([[...new Set(requests)].sort(), edits.sort()]);
  }
}

function refusalAt({ key, uid, name, namespace }: NodeEntry, record: RefusedLogin): Refusal {
  const { secret, username, via, time, inputs } = record;
  return {
    key: [uid, secret, username, via, time, inputs].join(' '),
    node: { key, uid, name, namespace },
    record,
  };
}

function termsOf({ node, record, login, local }: Refusal): string[] {
  if (!login) return [node.uid, unidentifiedIn(node.namespace), sourceOf(node.namespace, record)];
  return local ? [placeOf(login, record.place)] : [node.uid, login.fingerprint];
}

function placeOf({ fingerprint }: Login, place = ''): string {
  return `${fingerprint} at ${place}`;
}

function isOlder(version: string, than: string): boolean {
  const [a, b] = [version, than].map((each) => Number(each.split('/')[1]));
  return Number(a) < Number(b);
}

function unidentifiedIn(namespace: string): string {
  return `unidentified ${namespace}`;
}

function sourceOf(namespace: string, { secret, secretVersion, username, via }: Login | RefusedLogin): string {
  return [namespace, secret, secretVersion, username, via].join(' ');
}
