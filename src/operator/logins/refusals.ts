import { digest } from '../../data/digest.js';
import { secretOf } from '../../drivers/credentials.js';
import type { Clock } from '../../runtime/clock.js';
import type { Inventory } from '../inventory.js';
import { timestamp } from '../resources/conditions.js';
import type { NodeEntry } from '../resources/entries.js';
import type { RefusedLogin } from '../resources/status.js';
import { loginOf, type Login } from './login.js';
import type { ReadSecret } from './secrets.js';

export interface Refusal {
  /** The node at which it happened, whose status keeps it. */
  readonly node: Pick<NodeEntry, 'key' | 'uid' | 'name' | 'namespace'>;
  record: RefusedLogin;
  /** Of one that was found in a status, this is known once its Secret has been read. */
  login?: Login;
  /** What `inputsOf` gave at the last review. */
  lastInputs?: string;
}

/**
 * The credentials that have been refused, and must not be sent again. Each refusal is kept in the status of the node
 * that met it, and every shard watches all nodes, so it holds in other shards and after a restart.
 */
export class Refusals {
  private readonly standing = new Map<string, Refusal>();

  constructor(
    private readonly inventory: Inventory,
    private readonly readSecret: ReadSecret,
    private readonly clock: Clock,
  ) {}

  add({ key, uid, name, namespace }: NodeEntry, login: Login, place: string): void {
    const { secret, secretVersion, username, via } = login;
    const [time, inputs] = [timestamp(this.clock.now()), this.inputsOf(namespace, secret)];
    const record = { secret, secretVersion, username, via, place, time, inputs };
    this.standing.set(idOf(uid, record), { node: { key, uid, name, namespace }, record, login });
  }

  /** Takes in those that are new in a node's status. */
  adopt(before: NodeEntry | undefined, { key, uid, name, namespace, status }: NodeEntry): void {
    const known = before?.status.refusedLogins?.map((record) => idOf(before.uid, record)) ?? [];
    for (const record of status.refusedLogins ?? []) {
      const id = idOf(uid, record);
      if (!known.includes(id) && !this.standing.has(id))
        this.standing.set(id, { node: { key, uid, name, namespace }, record });
    }
  }

  /** For the node's status. */
  metBy(uid: string): RefusedLogin[] {
    return [...this.standing.values()].filter(({ node }) => node.uid === uid).map(({ record }) => record);
  }

  of(login: Login): Refusal | undefined {
    return [...this.standing.values()].find(({ node, record, login: refused }) =>
      refused
        ? refused.fingerprint === login.fingerprint
        : node.namespace === login.namespace &&
          (['secret', 'secretVersion', 'username', 'via'] as const).every(
            (part) => record[part] === login[part],
          ),
    );
  }

  /** Finds out what was refused before this process knew of it, so that a copy in another Secret is not sent either. */
  async identify(namespace: string): Promise<void> {
    const unknown = [...this.standing.values()].filter(
      ({ node, login }) => !login && node.namespace === namespace,
    );
    await Promise.all(unknown.map((refusal) => this.secretChanged(refusal)));
  }

  /** Lifts those whose cause may be gone. The result is the nodes whose statuses are now out of date. */
  async review(): Promise<Refusal['node'][]> {
    const outdated: Refusal['node'][] = [];
    for (const [id, refusal] of this.standing) {
      const { record } = refusal;
      const lifted = this.askedAgain(refusal) || (await this.secretChanged(refusal));
      if (lifted) this.standing.delete(id);
      if (lifted || refusal.record !== record) outdated.push(refusal.node);
    }
    return outdated;
  }

  /** Only once the changes have paused: to annotate a hundred nodes is one request, and earns one try. */
  private askedAgain(refusal: Refusal): boolean {
    const { node, record, lastInputs } = refusal;
    const exists = this.inventory.nodes.get(node.key)?.uid === node.uid;
    refusal.lastInputs = exists ? this.inputsOf(node.namespace, record.secret) : '';
    return refusal.lastInputs !== record.inputs && refusal.lastInputs === lastInputs;
  }

  /** A new label or annotation on the Secret is no reason to try again. */
  private async secretChanged(refusal: Refusal): Promise<boolean> {
    const { namespace } = refusal.node;
    const { version, credentials } = await this.readSecret({ namespace, name: refusal.record.secret });
    const { record, login } = refusal;
    if (version === undefined) return false;
    if (!credentials) return true;
    const now = loginOf({ ...record, namespace, secretVersion: version }, credentials);
    if (version === record.secretVersion) {
      refusal.login = now;
      return false;
    }
    const [uid, was] = [version, record.secretVersion].map((each) => each.split('/')[0]);
    if (uid !== was || now.content !== login?.content) return true;
    refusal.record = { ...record, secretVersion: version };
    return false;
  }

  /** Changes with reconcile-at, and with the spec of a node that names the Secret. A new node leaves it as it is. */
  private inputsOf(namespace: string, secret: string): string {
    const sharers = this.inventory
      .nodesIn(namespace)
      .filter(
        ({ parsed: { value } }) =>
          value && [secretOf(value).name, secretOf(value, 'jump').name].includes(secret),
      );
    const requests = [...sharers, ...this.inventory.configsIn(namespace)].flatMap(
      ({ request }) => request ?? [],
    );
    const edits = sharers.flatMap(({ uid, generation }) => (generation > 1 ? `${uid} ${generation}` : []));
    return digest([[...new Set(requests)].sort(), edits.sort()]);
  }
}

function idOf(uid: string, { secret, username, via, time, inputs }: RefusedLogin): string {
  return [uid, secret, username, via, time, inputs].join(' ');
}
