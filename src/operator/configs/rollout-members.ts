/** A config's nodes as its rollout sees them. */
import type { Refusal } from '../../model/desired.js';
import type { Member } from '../../reconcile/rollout/rollout.js';
import { conditionOf } from '../resources/conditions.js';
import type { RolloutStatus } from '../resources/status.js';
import { hasFailed, isUnjudged } from '../trials/trials.js';
import type { ConfigNodes, SelectedNode } from './members.js';

const LEFT = 'it was suspended, deleted or relabelled before it had passed its soak';

const REFUSALS: readonly string[] = [
  'Conflict',
  'Unsafe',
  'TooManyDeletes',
  'Unwritable',
] satisfies Refusal['reason'][];

/** A trial is in its node's status, and goes with it. So the rollout keeps the names until each has passed. */
export function onTrialIn(
  { onTrial = [], resumes = 0 }: RolloutStatus,
  { selected }: ConfigNodes,
): string[] | undefined {
  const names = new Set(onTrial);
  for (const { node, state, trial } of selected) {
    if (trial?.phase === 'Healthy') names.delete(node.name);
    else if (state !== 'Suspended' && trial?.phase === 'Soaking') names.add(node.name);
    // It was suspended before its soak showed. Only a resume since then passes over it.
    else if (state === 'Suspended' && trial?.baselines?.length && trial.resumes === resumes)
      names.add(node.name);
  }
  return names.size > 0 ? [...names].sort() : undefined;
}

/** The nodes on trial that can no longer be judged. Were they just left out, the next wave would start at once. */
export function lostFrom({ onTrial = [] }: RolloutStatus, { selected }: ConfigNodes): Set<string> {
  const lost = new Set(onTrial);
  for (const { node, state, trial } of selected) if (trial && state !== 'Suspended') lost.delete(node.name);
  return lost;
}

export function membersOf(rollout: RolloutStatus, nodes: ConfigNodes): Member[] {
  const { selected, canaries } = nodes;
  const named = new Set(canaries.map(({ node }) => node));
  const [admitted, lost] = [new Set(rollout.admitted), lostFrom(rollout, nodes)];
  const present = [...selected.filter(({ node }) => !named.has(node)), ...canaries]
    .filter(({ node, state }) => state !== 'Suspended' && !lost.has(node.name))
    .map((each): Member => {
      const { node, state, reported, trial } = each;
      const { untried, unwritable, early, reach } = reported ?? {};
      return {
        name: node.name,
        state: isHeldUp(each, admitted, named.has(node)) ? 'Pending' : memberState(each),
        named: named.has(node),
        unhealthy: trial && hasFailed(trial) ? trial.unhealthy : undefined,
        partlyRead: state === 'Waiting' && node.status.state === 'Unknown',
        untried,
        unwritable,
        early,
        reach,
      };
    });
  return [...present, ...[...lost].map((name): Member => ({ name, state: 'Failed', unhealthy: LEFT }))];
}

/** Whether the node is stalled by a fault in another manifest, which says nothing against the change. */
function isHeldUp(
  { node, state, trial }: SelectedNode,
  admitted: ReadonlySet<string>,
  named: boolean,
): boolean {
  const stalled = state === 'Failed' ? conditionOf(node.status, 'Stalled') : undefined;
  if (!stalled || (trial && hasFailed(trial))) return false;
  // A named canary that is in no wave needed no write, and was sound on this spec when the first wave began.
  const hasChange = admitted.has(node.name) ? trial !== undefined : named && admitted.size > 0;
  if (node.status.reachable === undefined) return hasChange || admitted.has(node.name);
  return hasChange && REFUSALS.includes(stalled.reason);
}

function memberState({ node, state, awaited, trial }: SelectedNode): Member['state'] {
  if (trial && hasFailed(trial)) return 'Failed';
  const stalled = state === 'Failed' && conditionOf(node.status, 'Stalled') !== undefined;
  // Whether it answers is asked when the soak ends, as acmsctl does.
  if (trial && isUnjudged(trial) && !stalled && !(state === 'Failed' && node.status.backoff))
    return 'Soaking';
  if (state === 'Pending') return awaited ? 'Pending' : 'Unreported';
  return state === 'Waiting' || state === 'Failed' ? state : 'Done';
}
