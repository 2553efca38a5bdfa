import { lostCanary } from '../../model/config.js';
import type { Hold } from '../../model/controls.js';
import { byName } from '../../model/node.js';
import { count, someOf } from '../../text/words.js';
import type { Notice } from '../kube/events.js';
import { conditionOf, conditionsFor, type Readiness } from '../resources/conditions.js';
import type { ConfigEntry, NodeEntry } from '../resources/entries.js';
import { RESUME_ANNOTATION } from '../resources/names.js';
import type { ConfigStatus, NodeCounts, RolloutStatus, Trial } from '../resources/status.js';
import { isUnjudged, rollsBack } from '../trials/trials.js';
import { freezeOf, specBeforeFreeze } from './freeze.js';
import type { ConfigNodes, SelectedNode } from './members.js';
import { lacksCanary, nextRollout } from './rollout.js';

const NAMES_SHOWN = 5;

export function configStatus(config: ConfigEntry, nodes: ConfigNodes, now: Date): ConfigStatus {
  const counts = countsOf(nodes.selected);
  const rollout = nextRollout(config, nodes, now);
  const freeze = freezeOf(config, now);
  const readiness = readinessOf(config, nodes, counts, rollout, freeze);
  return {
    observedGeneration: config.generation,
    lastHandledReconcileAt: config.request,
    mode: config.parsed.value?.mode,
    ...counts,
    nextWindow: freeze?.opens,
    beforeFreeze: specBeforeFreeze(config, now),
    rollout,
    conditions: conditionsFor(readiness, config.generation, config.status.conditions, now),
  };
}

function countsOf(members: readonly SelectedNode[]): NodeCounts {
  const of = (wanted: SelectedNode['state']): number =>
    members.filter(({ state }) => state === wanted).length;
  return {
    selected: members.length,
    inSync: of('InSync') + of('PendingRestart'),
    drifted: of('Drifted'),
    failed: of('Failed'),
    pending: of('Pending'),
    waiting: of('Waiting'),
    suspended: of('Suspended'),
    pendingRestart: of('PendingRestart'),
    waived: of('Waived') || undefined,
  };
}

function readinessOf(
  config: ConfigEntry,
  nodes: ConfigNodes,
  counts: NodeCounts,
  rollout: RolloutStatus | undefined,
  freeze: Hold | undefined,
): Readiness {
  const [{ parsed }, members] = [config, nodes.selected];
  if (parsed.problem !== undefined) return { health: 'stalled', reason: 'Invalid', message: parsed.problem };
  if (rollout?.phase === 'Halted') {
    const why =
      rollout.reason ?? `${someOf(rollout.failed ?? [], NAMES_SHOWN)} failed; each node's status says why`;
    const message =
      `Halted ${rollout.wave > 0 ? `in wave ${rollout.wave}` : 'before its first wave'} because ${why}. ` +
      aftermath(config, rollout, members) +
      `Change the spec, or give the annotation ${RESUME_ANNOTATION} a new value to try again.`;
    return { health: 'stalled', reason: 'RolloutHalted', message };
  }
  if (counts.selected === 0) {
    return {
      health: 'idle',
      reason: 'NoNodesSelected',
      message: 'spec.nodeSelector matches no node in this namespace.',
    };
  }
  if (rollout?.phase === 'Progressing' && lacksCanary(config, nodes))
    return {
      health: 'stalled',
      reason: 'NoCanary',
      message: `spec.rollout.canarySelector: ${lostCanary(config)}.`,
    };
  const stalled = firstStalled(members);
  if (stalled) return stalled;

  const soaking = members.filter(({ state, trial }) => state !== 'Suspended' && trial && isUnjudged(trial));
  if (rollout?.phase === 'Progressing' && soaking.some(({ trial }) => trial?.phase === 'Soaking')) {
    const end =
      soaking
        .flatMap(({ trial }) => trial?.soakEnd ?? [])
        .sort()
        .at(-1) ?? '';
    return {
      health: 'reconciling',
      reason: 'Soaking',
      message: `Wave ${rollout.wave} soaks until ${end}: ${namesOf(soaking)}.`,
    };
  }
  const cause = freeze ? { reason: freeze.cause, message: `${freeze.message}.` } : frozenByOthers(members);
  const message = [summary(members, counts, cause !== undefined), cause?.message ?? []].flat().join(' ');
  if (counts.waiting > 0 && cause)
    return cause.reason === 'OutsideWindow'
      ? { health: 'reconciling', reason: 'OutsideWindow', message }
      : { health: 'idle', reason: 'Suspended', message };
  if (counts.waiting > 0 || (rollout?.phase === 'Progressing' && soaking.length > 0))
    return { health: 'reconciling', reason: 'RollingOut', message };
  if (counts.pending > 0) return { health: 'reconciling', reason: 'NodesPending', message };
  if (counts.failed > 0) return { health: 'reconciling', reason: 'NodesFailed', message };
  if (counts.drifted > 0) return { health: 'idle', reason: 'Drifted', message };
  if (counts.waived) return { health: 'ready', reason: 'Waived', message };
  if (counts.inSync === 0) return { health: 'idle', reason: 'Suspended', message };
  return { health: 'ready', reason: counts.pendingRestart > 0 ? 'PendingRestart' : 'InSync', message };
}

function namesOf(members: readonly SelectedNode[]): string {
  return someOf(members.map(({ node }) => node.name).sort(), NAMES_SHOWN);
}

/** Why a halted rollout's first unhealthy node is so, and how far its rollback has come. */
function aftermath(
  config: ConfigEntry,
  { onTrial = [] }: RolloutStatus,
  members: readonly SelectedNode[],
): string {
  const [ill] = members
    .filter(({ trial }) => trial?.unhealthy !== undefined)
    .sort((a, b) => byName(a.node, b.node));
  const having = (test: (trial: Trial) => boolean): string[] =>
    members.filter(({ trial }) => trial && test(trial)).map(({ node }) => node.name);
  const those = (label: string, test: (trial: Trial) => boolean, more: readonly string[] = []): string => {
    const names = [...having(test), ...more].sort();
    return rollsBack(config) && names.length > 0 ? `${label} ${someOf(names, NAMES_SHOWN)}. ` : '';
  };
  const known = new Set(having(() => true));
  const forgotten = onTrial.filter((name) => !known.has(name));
  return (
    (ill ? `${ill.node.name} is unhealthy: ${ill.trial?.unhealthy ?? ''}. ` : '') +
    those('Taken back from', ({ phase }) => phase === 'RolledBack') +
    those('Could not be taken back from', ({ phase }) => phase === 'RollbackFailed', forgotten) +
    those(
      'Still to be taken back from',
      ({ phase, written }) => phase !== 'RollbackFailed' && written.length > 0,
    )
  );
}

/** The Ready of the first node by name, if all that wait do so for a frozen config that shares their writes. */
function frozenByOthers(members: readonly SelectedNode[]): Pick<Readiness, 'reason' | 'message'> | undefined {
  const waiting = members.filter(({ state }) => state === 'Waiting').map(({ node }) => node);
  const isFrozen = ({ status }: NodeEntry): boolean =>
    ['OutsideWindow', 'ConfigSuspended'].includes(conditionOf(status, 'Ready')?.reason ?? '');
  const [first] = waiting.every(isFrozen) ? waiting.sort(byName) : [];
  return first && conditionOf(first.status, 'Ready');
}

/** By name, so that the message does not depend on the order in which nodes were cached. */
function firstStalled(members: readonly SelectedNode[]): Readiness | undefined {
  let first: { name: string; reason: string; message: string } | undefined;
  for (const { node, state } of members) {
    const stalled =
      state === 'Failed' || state === 'Waiting' ? conditionOf(node.status, 'Stalled') : undefined;
    if (stalled && (!first || node.name < first.name)) first = { ...stalled, name: node.name };
  }
  return (
    first && { health: 'stalled', reason: first.reason, message: `Node ${first.name}: ${first.message}` }
  );
}

const LISTED: readonly (readonly [SelectedNode['state'], string])[] = [
  ['Failed', 'Failed'],
  ['Drifted', 'Drifted'],
  ['Waived', 'Waived'],
  ['Waiting', 'Waiting for their wave'],
  ['Pending', 'Pending, or in no running shard'],
  ['PendingRestart', 'Waiting for a restart'],
  ['Suspended', 'Suspended'],
];

function summary(
  members: readonly SelectedNode[],
  { inSync, selected }: NodeCounts,
  frozen: boolean,
): string {
  const lists = LISTED.flatMap(([wanted, label]) => {
    const names = members.filter(({ state }) => state === wanted).map(({ node }) => node.name);
    return names.length > 0
      ? `${frozen && wanted === 'Waiting' ? 'Waiting' : label}: ${someOf(names.sort(), NAMES_SHOWN)}.`
      : [];
  });
  return [`${inSync} of ${count(selected, 'node')} in sync.`, ...lists].join(' ');
}

/** The events for a change of status. Counts that merely move make none. */
export function configNotices(before: ConfigStatus, after: ConfigStatus): Notice[] {
  const notices: Notice[] = [];
  const { rollout } = after;
  const isSame =
    before.rollout?.generation === rollout?.generation || before.rollout?.specDigest === rollout?.specDigest;
  const earlier = isSame ? before.rollout : undefined;
  const normal = (reason: string, message: string): number =>
    notices.push({ type: 'Normal', reason, message });
  if (rollout?.phase === 'Progressing' && earlier?.phase === 'Halted')
    normal('RolloutResumed', 'The rollout goes on.');
  if (rollout?.admitted && rollout.wave !== earlier?.wave) {
    const joining = rollout.admitted.slice(earlier?.admitted?.length ?? 0);
    normal('WaveStarted', `Wave ${rollout.wave}: ${someOf(joining, NAMES_SHOWN)}.`);
  }
  if (rollout?.phase === 'Complete' && earlier?.phase !== 'Complete') {
    normal(
      'RolloutComplete',
      `Generation ${rollout.generation} is rolled out, in ${count(rollout.wave, 'wave')}.`,
    );
  }

  const [was, ready] = [conditionOf(before, 'Ready'), conditionOf(after, 'Ready')];
  const news =
    ready?.reason !== was?.reason ||
    ready?.observedGeneration !== was?.observedGeneration ||
    (ready?.reason === 'RolloutHalted' && ready.message !== was?.message);
  if (ready && news && ready.reason !== 'RollingOut' && ready.reason !== 'NodesPending') {
    const type =
      ready.status === 'True' || ['Suspended', 'OutsideWindow', 'Soaking'].includes(ready.reason)
        ? 'Normal'
        : 'Warning';
    notices.push({ type, reason: ready.reason, message: ready.message });
  }
  return notices;
}
