/** Nodes that a write to one can reach: twins, which are one machine, and the members of a cluster. */
import { groupBy } from '../data/group-by.js';
import { TABLES } from './catalogue/index.js';
import type { AcmsNode, Store } from './node.js';
import { fieldOf, needsAcmscfg, type Target } from './table.js';

/** The ways in to a node. Two nodes that share one are twins. A suspended node is never contacted, and has none. */
function addressesOf({ spec: { host, rpc, ssh, activeVia, suspend } }: AcmsNode): string[] {
  if (suspend) return [];
  const machine = plainHost(host);
  // A private address names another machine behind each jump host.
  const bySsh =
    ssh &&
    `${machine} ssh ${ssh.port}${ssh.jump ? ` behind ${plainHost(ssh.jump.host)} ${ssh.jump.port}` : ''}`;
  const rpcAt = (rpc.tunnel ? bySsh : undefined) ?? machine;
  return [
    ...(activeVia === 'rpc' ? [`${rpcAt} rpc ${rpc.port ?? rpc.portmapperPort}`] : []),
    ...(bySsh ? [`${bySsh} ${ssh.acmsmgr.node?.toUpperCase() ?? ''}`] : []),
  ];
}

function plainHost(host: string): string {
  return host
    .toLowerCase()
    .replace(/\.$/, '')
    .replace(/^localhost$/, '127.0.0.1');
}

export function areTwins(a: AcmsNode, b: AcmsNode): boolean {
  return addressesOf(a).some((address) => addressesOf(b).includes(address));
}

export function clusterKey({ namespace, spec: { cluster } }: AcmsNode): string | undefined {
  return cluster && cluster.shares.length > 0 ? `cluster ${namespace} ${cluster.name}` : undefined;
}

/** Two nodes are neighbours if they have one of these in common. */
export function sharingKeys(node: AcmsNode): string[] {
  const cluster = clusterKey(node);
  return cluster === undefined ? addressesOf(node) : [...addressesOf(node), cluster];
}

/** For each node that has neighbours, the others. */
export function neighboursAmong(nodes: readonly AcmsNode[]): Map<AcmsNode, AcmsNode[]> {
  const keyed = nodes.flatMap((node) => sharingKeys(node).map((key) => ({ key, node })));
  const neighbours = new Map<AcmsNode, AcmsNode[]>();
  for (const group of groupBy(keyed, ({ key }) => key).values()) {
    if (group.length === 1) continue;
    const all = group.map(({ node }) => node);
    for (const node of all)
      neighbours.set(
        node,
        [...new Set([...(neighbours.get(node) ?? []), ...all])].filter((each) => each !== node),
      );
  }
  return neighbours;
}

/** The file that holds a value, if it is one that members can share. SYSGEN values are each member's own. */
export function storeOf(target: Target, field?: string): Store | undefined {
  if (target.table === 'errorFilters') return 'filters';
  if (needsAcmscfg(target)) return 'config';
  if (target.layer === 'active' || field === undefined) return undefined;
  const { needs } = fieldOf(TABLES[target.table], field) ?? {};
  return needs === undefined ? 'acmsgen' : needs === 'quotas' ? 'accounts' : undefined;
}

export function shareStore(a: AcmsNode, b: AcmsNode, store: Store | undefined): boolean {
  const has = ({ spec }: AcmsNode): boolean =>
    store !== undefined && spec.cluster?.shares.includes(store) === true;
  return has(a) && has(b) && clusterKey(a) === clusterKey(b);
}

/** Whether the two nodes have one and the same row, or value. */
export function inCommon(a: AcmsNode, b: AcmsNode, target: Target, field?: string): boolean {
  return shareStore(a, b, storeOf(target, field)) || areTwins(a, b);
}
