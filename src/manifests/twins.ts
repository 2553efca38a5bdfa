/** Two AcmsNodes with one address are one machine, which can have only one desired state. */
import { groupBy } from '../data/group-by.js';
import { TABLES } from '../model/catalogue/index.js';
import { rolloutOf } from '../model/config.js';
import { desiredTable, isEnforced, type Desired, type DesiredTable, type Refusal } from '../model/desired.js';
import { addressesOf, byName, displayName, type AcmsNode } from '../model/node.js';
import { settingLabel } from '../model/rows.js';
import { claimant } from './merge.js';

/** For each node that has twins, the others. */
export function twinsAmong(nodes: readonly AcmsNode[]): Map<AcmsNode, AcmsNode[]> {
  const ways = nodes.flatMap((node) => addressesOf(node).map((address) => ({ address, node })));
  const twins = new Map<AcmsNode, AcmsNode[]>();
  for (const group of groupBy(ways, ({ address }) => address).values()) {
    if (group.length === 1) continue;
    const all = group.map(({ node }) => node);
    for (const node of all)
      twins.set(
        node,
        [...new Set([...(twins.get(node) ?? []), ...all])].filter((each) => each !== node),
      );
  }
  return twins;
}

interface Side {
  readonly node: AcmsNode;
  readonly desired: Desired;
}

/** The node's desired state, refused if a twin's would undo it. */
export function besideTwins(
  node: AcmsNode,
  twins: readonly AcmsNode[],
  desiredOf: (node: AcmsNode) => Desired,
): Desired {
  const desired = desiredOf(node);
  for (const twin of twins) {
    // In the same order from either side, so that both get the same message.
    const [a, b] = byName(node, twin) < 0 ? [node, twin] : [twin, node];
    const refusal = disagreement({ node: a, desired: desiredOf(a) }, { node: b, desired: desiredOf(b) });
    if (refusal) return { ...desired, refusals: [...desired.refusals, refusal] };
  }
  return desired;
}

function disagreement(a: Side, b: Side): Refusal | undefined {
  if (a.desired === b.desired) return undefined;
  for (const ours of a.desired.tables) {
    const theirs = desiredTable(b.desired, ours);
    const [clash] = theirs ? [...clashes(a.desired, ours, theirs), ...clashes(b.desired, theirs, ours)] : [];
    if (clash === undefined) continue;
    const message = `${displayName(a.node)} and ${displayName(b.node)} have one address, and their configs disagree on ${clash}; keep one AcmsNode for each machine`;
    return { table: ours.table, layer: ours.layer, reason: 'Conflict', message, sources: [] };
  }
  return undefined;
}

/** What `ours` enforces and `theirs` would write over, delete, or write without waiting for the same rollouts. */
function clashes({ configs }: Desired, ours: DesiredTable, theirs: DesiredTable): string[] {
  const staged = configs.filter(rolloutOf).map(({ name }) => name);
  const unshared = (what: string, askers: readonly string[], others: readonly string[]): string[] =>
    askers
      .filter((name) => staged.includes(name) && !others.includes(name))
      .map((name) => `${what}: only one waits for the rollout of ${name}`);
  const pruning =
    theirs.pruners.length > 0 ? unshared(`pruning ${ours.table}`, ours.pruners, theirs.pruners) : [];
  const ofRows = ours.rows.flatMap(({ key, presence, fields }) => {
    const other = theirs.rows.find((row) => row.key === key);
    const label = (field?: string): string => settingLabel(ours.table, key, field);
    if (!other) {
      const pruned = presence.value === 'present' && isEnforced(presence) && theirs.pruners.length > 0;
      return pruned
        ? [`${label()}: ${claimant(presence)} declares it, and ${theirs.pruners.join(', ')} prunes it`]
        : [];
    }
    const pairs = [
      ...(TABLES[ours.table].rows === 'managed'
        ? [{ name: label(), one: presence, two: other.presence }]
        : []),
      ...[...fields].map(([field, one]) => ({ name: label(field), one, two: other.fields.get(field) })),
    ];
    return pairs.flatMap(({ name, one, two }) => {
      if (!two || !isEnforced(one) || !isEnforced(two)) return [];
      if (one.value !== two.value)
        return [`${name}: ${claimant(one)} says ${one.value} and ${claimant(two)} says ${two.value}`];
      return unshared(name, one.askers, two.askers);
    });
  });
  return [...ofRows, ...pruning];
}
