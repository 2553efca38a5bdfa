/** The keys that servers offer where the manifests pin none. No credential goes to such a server. */
import { groupBy } from '../data/group-by.js';
import { PasswordTrials } from '../dcl/password-trials.js';
import { fetchHostKey } from '../dcl/ssh/connection.js';
import { JUMP_HOST, type Hop } from '../dcl/ssh/hop.js';
import { parseHostKey, type HostKey } from '../dcl/ssh/host-key.js';
import type { CredentialSource } from '../drivers/credentials.js';
import { Routes } from '../drivers/routes.js';
import { displayName, type AcmsNode } from '../model/node.js';

export interface Unpinned {
  readonly hop: Hop;
  readonly host: string;
  readonly port: number;
  /** The first is the one whose way to the server is taken. */
  readonly nodes: readonly [AcmsNode, ...AcmsNode[]];
  /** A node that already pins a key for this server, and that key. */
  readonly known?: { readonly node: AcmsNode; readonly pin: string };
}

interface Use {
  readonly node: AcmsNode;
  readonly host: string;
  readonly port: number;
  readonly pin: string;
  readonly server: string;
}

function useOf(node: AcmsNode, hop: Hop): Use[] {
  const { host, ssh } = node.spec;
  const { jump } = ssh ?? {};
  const jumpHost = jump ? `${jump.host.toLowerCase()} ${jump.port}` : '';
  if (hop === JUMP_HOST) return jump ? [{ node, ...jump, pin: jump.hostKey, server: jumpHost }] : [];
  // Behind a jump host that is not pinned, nothing can be reached.
  if (!ssh || jump?.hostKey === '') return [];
  return [
    { node, host, port: ssh.port, pin: ssh.hostKey, server: `${host.toLowerCase()} ${ssh.port} ${jumpHost}` },
  ];
}

/** The servers that `chosen` need a key for. Each has all the nodes among `all` that lack its key. */
export function unpinnedServers(hop: Hop, chosen: readonly AcmsNode[], all: readonly AcmsNode[]): Unpinned[] {
  const isChosen = new Set(chosen);
  const uses = all.flatMap((node) => useOf(node, hop));
  return [...groupBy(uses, ({ server }) => server).values()].flatMap((same) => {
    const lacking = same.filter(({ pin }) => pin === '');
    const first = lacking.find(({ node }) => isChosen.has(node));
    if (!first) return [];
    const others = lacking.filter((use) => use !== first).map(({ node }) => node);
    const known = same.find(({ pin }) => pin !== '');
    return [{ hop, host: first.host, port: first.port, nodes: [first.node, ...others], known }];
  });
}

interface FetchOptions {
  readonly credentials: CredentialSource;
  readonly timeoutMs: number;
  readonly signal: AbortSignal;
}

/** The function rejects if the server cannot be reached, or offers another key than a node pins for it. */
export function keyFetcher({
  credentials,
  timeoutMs,
  signal,
}: FetchOptions): (server: Unpinned) => Promise<HostKey> {
  const routes = new Routes({ credentials, timeoutMs, trials: new PasswordTrials() });
  return async ({ hop, host, port, nodes: [node], known }) => {
    const pinned = known && parseHostKey(known.pin, hop);
    const way = routes.to(node);
    const toNode = { dial: way.route?.dial, legacyAlgorithms: node.spec.ssh?.legacyAlgorithms };
    const endpoint = { host, port, hop, timeoutMs, signal, ...(hop !== JUMP_HOST && toNode) };
    const offered = await fetchHostKey(endpoint, pinned?.type).finally(() => way.close());
    if (!known || offered.text === pinned?.text) return offered;
    throw new Error(
      `it offers ${offered.fingerprint}, and ${displayName(known.node)} pins another key for it`,
    );
  };
}
