/** Keeps the one rollout in a config's status, from its nodes' statuses, so that any leader can carry it on. */
import { rolloutOf, type RolloutPolicy } from '../../model/config.js';
import { placesOf } from '../../reconcile/plan/changes.js';
import type { Write } from '../../reconcile/port.js';
import { admits, advance, NOT_STARTED, type Progress } from '../../reconcile/rollout/rollout.js';
import { completedSpecOf, packSpec } from '../resources/completed-spec.js';
import type { ConfigEntry } from '../resources/entries.js';
import type { RolloutStatus } from '../resources/status.js';
import { rollsBack } from '../trials/trials.js';
import { freezeOf } from './freeze.js';
import type { ConfigNodes } from './members.js';
import { lostFrom, membersOf, onTrialIn } from './rollout-members.js';

/** What was taken back goes out again in waves. */
const FROM_THE_START = { wave: 0, admitted: undefined, canaries: undefined };

export function policyOf({ parsed }: ConfigEntry): RolloutPolicy | undefined {
  return parsed.value && rolloutOf(parsed.value);
}

/** Whether the config must not write to the node yet. Only a status that says otherwise lets it. */
export function holdsBack(config: ConfigEntry, node: string): boolean {
  if (!policyOf(config)) return false;
  const { rollout, admitted } = config;
  return !rollout || !admits({ phase: rollout.phase, admitted }, node);
}

/** Whether a node that the config has only now come to select will wait for a wave, or is in one. */
export function stagesNewcomers(config: ConfigEntry, node: string): boolean {
  return holdsBack(config, node) || config.admitted.has(node);
}

/** A complete rollout lets every write through, but for one of a value that no node has had. */
export function holdsWrite(config: ConfigEntry, node: string, write: Write): boolean {
  const { untried = [] } = config.status.rollout ?? {};
  return holdsBack(config, node) || placesOf(write).some((place) => untried.includes(place));
}

/** No node stands in for a `canarySelector` that matches none: it may be misspelt. */
export function lacksCanary(config: ConfigEntry, { canaries }: ConfigNodes): boolean {
  return policyOf(config)?.canarySelector !== undefined && canaries.length === 0;
}

export function nextRollout(config: ConfigEntry, nodes: ConfigNodes, now: Date): RolloutStatus | undefined {
  const before = config.status.rollout;
  // The next valid spec still needs `completedSpec`.
  if (!config.parsed.value) return before;
  const policy = policyOf(config);
  if (!policy) return undefined;

  const { generation, specDigest, resume } = config;
  const rollout: RolloutStatus = config.rollout
    ? { ...config.rollout, generation, specDigest, lastHandledResume: resume }
    : {
        id: config.revision,
        generation,
        specDigest,
        phase: 'Progressing',
        wave: 0,
        lastHandledResume: resume,
        ...completedSpecOf(before ?? config.status.beforeFreeze),
      };
  switch (rollout.phase) {
    case 'Halted':
      // Counting the resume changes the revision, so each node must report again and those that failed try again.
      return resume !== undefined && resume !== before?.lastHandledResume
        ? {
            ...rollout,
            ...(rollsBack(config) && FROM_THE_START),
            phase: 'Progressing',
            failed: undefined,
            reason: undefined,
            onTrial: undefined,
            resumes: (rollout.resumes ?? 0) + 1,
          }
        : rollout;
    case 'Complete':
      return movedOn(policy, rollout, config, nodes, now);
    case 'Progressing': {
      const watched = { ...rollout, onTrial: onTrialIn(rollout, nodes) };
      return lacksCanary(config, nodes) ? watched : movedOn(policy, watched, config, nodes, now);
    }
  }
}

function movedOn(
  policy: RolloutPolicy,
  rollout: RolloutStatus,
  config: ConfigEntry,
  nodes: ConfigNodes,
  now: Date,
): RolloutStatus {
  const next = advance(policy, progressOf(rollout), membersOf(rollout, nodes));
  // A freeze can last for weeks. No wave starts in it, and a node that is merely down in it halts nothing.
  // Nor does an edit that needed no wave complete in it: the earlier spec keeps what it dropped from later configs.
  const forgets = next.phase === 'Complete' && rollout.wave === 0 && config.earlier !== undefined;
  const waits =
    freezeOf(config, now) !== undefined &&
    (forgets || next.wave > rollout.wave || (next.halt !== undefined && !isHarmed(nodes, next.halt.failed)));
  if (waits) return rollout;
  // To complete forgets the earlier spec, and what replaces a dropped value would reach all when its waiver expires.
  if (next.phase === 'Complete' && nodes.selected.filter(({ reported }) => reported?.dropsWaived).length > 1)
    return rollout.wave === 0 ? rollout : statusOf(NOT_STARTED, { ...rollout, phase: 'Complete' }, config);
  return { ...statusOf(next, rollout, config), reason: next.halt && unsaidReason(next.halt, rollout, nodes) };
}

/** Why it halts, if a node that halts it does not say so in its own status. */
function unsaidReason(
  { failed, reason }: NonNullable<Progress['halt']>,
  rollout: RolloutStatus,
  nodes: ConfigNodes,
): string | undefined {
  const lost = lostFrom(rollout, nodes);
  const unable = [...nodes.selected, ...nodes.canaries].some(
    ({ node, state, trial }) =>
      failed.includes(node.name) &&
      state !== 'Failed' &&
      node.status.state !== 'Unknown' &&
      trial?.unhealthy === undefined,
  );
  return unable || failed.some((name) => lost.has(name)) ? reason : undefined;
}

function isHarmed({ selected }: ConfigNodes, failed: readonly string[]): boolean {
  return selected.some(
    ({ node, trial }) => failed.includes(node.name) && (trial ?? node.status.backoff) !== undefined,
  );
}

function progressOf({ phase, wave, admitted = [], canaries, untried }: RolloutStatus): Progress {
  // Earlier releases did not list the canaries. They were the first wave, which is listed first.
  const first = canaries ?? (wave === 1 ? admitted : admitted.slice(0, 1));
  return { phase, wave, admitted: new Set(admitted), canaries: new Set(first), untried };
}

function statusOf(
  progress: Progress,
  rollout: RolloutStatus,
  { spec, revision }: ConfigEntry,
): RolloutStatus {
  const { phase, wave, admitted, canaries, halt, untried = [] } = progress;
  const open = phase !== 'Complete' && wave > 0;
  const reopens = rollout.phase === 'Complete' && phase !== 'Complete';
  return {
    ...rollout,
    id: reopens ? `${revision}.again` : rollout.id,
    phase,
    wave,
    // As for a resume: what the nodes last reported may be from long before.
    resumes: reopens ? (rollout.resumes ?? 0) + 1 : rollout.resumes,
    admitted: open ? [...admitted] : undefined,
    canaries: open ? [...canaries] : undefined,
    onTrial: open ? rollout.onTrial : undefined,
    failed: halt && [...halt.failed],
    untried: untried.length > 0 ? untried : undefined,
    ...(phase === 'Complete' && rollout.phase !== 'Complete' && completedSpecOf(packSpec(spec))),
  };
}
