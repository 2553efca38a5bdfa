/** The arithmetic of a rollout: who goes when, and when to stop. */
import type { Amount, RolloutPolicy } from '../../model/config.js';
import { byName, type AcmsNode } from '../../model/node.js';
import { matches } from '../../model/selector.js';
import { count } from '../../text/words.js';

export interface Wave<Node> {
  readonly canary: boolean;
  readonly nodes: readonly Node[];
}

export interface Tally {
  /** All the nodes of the rollout. */
  readonly total: number;
  readonly failed: number;
  readonly failedCanaries: number;
}

function nodesIn(amount: Amount, total: number, round: (share: number) => number): number {
  return typeof amount === 'number' ? amount : round((parseInt(amount, 10) * total) / 100);
}

type Member = Pick<AcmsNode, 'name' | 'namespace' | 'labels'>;

/** In the order of names. If a canary selector matches none of the nodes, the first node stands in. */
export function canariesOf<Node extends Member>(
  nodes: readonly Node[],
  { canary = 0, canarySelector }: RolloutPolicy,
): Node[] {
  const sorted = nodes.toSorted(byName);
  const chosen = canarySelector && sorted.filter((node) => matches(canarySelector, node));
  return chosen?.length ? chosen : sorted.slice(0, chosen ? 1 : nodesIn(canary, nodes.length, Math.ceil));
}

/** The canaries, and then the rest in the order of names. */
export function wavesOf<Node extends Member>(
  nodes: readonly Node[],
  policy: RolloutPolicy,
  first: readonly Node[] = canariesOf(nodes, policy),
): Wave<Node>[] {
  const { batchSize = '100%' } = policy;
  const canaries = new Set(first);
  const rest = nodes.filter((node) => !canaries.has(node)).sort(byName);
  const size = Math.max(1, nodesIn(batchSize, nodes.length, Math.ceil));
  const waves = first.length > 0 ? [{ canary: true, nodes: first }] : [];
  for (let start = 0; start < rest.length; start += size)
    waves.push({ canary: false, nodes: rest.slice(start, start + size) });
  return waves;
}

/** Why no further wave may start, if none may. */
export function haltReason(
  { maxFailures }: RolloutPolicy,
  { total, failed, failedCanaries }: Tally,
): string | undefined {
  if (failedCanaries > 0) return `${count(failedCanaries, 'canary node')} failed`;
  const allowed = nodesIn(maxFailures, total, Math.floor);
  return failed > allowed ? `${count(failed, 'node')} failed, and the limit is ${allowed}` : undefined;
}
