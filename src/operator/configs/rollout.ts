/** A rollout is a pure function of the config's status and its nodes' statuses, so any leader can carry it on. */
import type { RolloutPolicy } from '../../model/config.js';
import type { AcmsNode } from '../../model/node.js';
import { matches } from '../../model/selector.js';
import { haltReason, wavesOf } from '../../reconcile/rollout/rollout.js';
import type { ConfigEntry } from '../resources/entries.js';
import type { RolloutStatus } from '../resources/status.js';
import type { Member } from './members.js';

/** A config in audit mode writes nothing, and so has nothing to roll out. */
function policyOf({ parsed }: ConfigEntry): RolloutPolicy | undefined {
  return parsed.value?.mode === 'enforce' ? parsed.value.rollout : undefined;
}

/** Whether the config must not write to the node yet. Only a status that says otherwise lets it. */
export function holdsBack(config: ConfigEntry, node: string): boolean {
  if (!policyOf(config)) return false;
  const { rollout } = config.status;
  if (rollout?.generation !== config.generation || rollout.phase === 'Halted') return true;
  return rollout.phase !== 'Complete' && !config.admitted.has(node);
}

export function nextRollout(config: ConfigEntry, members: readonly Member[]): RolloutStatus | undefined {
  const before = config.status.rollout;
  // The next valid spec still needs `completedSpec`.
  if (!config.parsed.value) return before;
  const policy = policyOf(config);
  if (!policy) return undefined;

  const { generation, resume } = config;
  const rollout: RolloutStatus =
    before?.generation === generation
      ? { ...before, lastHandledResume: resume }
      : {
          generation,
          phase: 'Progressing',
          wave: 0,
          lastHandledResume: resume,
          completedSpec: before?.completedSpec,
        };
  switch (rollout.phase) {
    case 'Complete':
      return rollout;
    case 'Halted':
      // Counting the resume changes the revision, so each node must report again and those that failed try again.
      return resume !== undefined && resume !== before?.lastHandledResume
        ? { ...rollout, phase: 'Progressing', failed: undefined, resumes: (rollout.resumes ?? 0) + 1 }
        : rollout;
    case 'Progressing':
      return advance(
        rollout,
        config,
        policy,
        members.filter(({ state }) => state !== 'Suspended'),
      );
  }
}

function advance(
  rollout: RolloutStatus,
  config: ConfigEntry,
  policy: RolloutPolicy,
  members: readonly Member[],
): RolloutStatus {
  const isAdmitted = ({ name }: { name: string }): boolean => config.admitted.has(name);
  const isCanary = (node: Pick<AcmsNode, 'name' | 'labels'>): boolean =>
    policy.canarySelector !== undefined && matches(policy.canarySelector, node);
  // A node that needs no write proves nothing, and one that is down has not been harmed: neither is given a place.
  // A canary that the user has named is never passed over.
  const placed = members.flatMap(({ node, state }) => {
    const needed = state === 'Waiting' || (isCanary(node) && (state === 'Failed' || state === 'Pending'));
    return needed || isAdmitted(node) ? (node.parsed.value ?? []) : [];
  });
  const waves = wavesOf(placed, policy);

  const failed = members.filter(({ node, state }) => state === 'Failed' && isAdmitted(node));
  // Nodes that come and go shift the waves, so the first to be let in count as canaries too.
  const first = rollout.wave === 1 ? config.admitted : new Set(waves[0]?.nodes.map(({ name }) => name));
  const failedCanaries = waves[0]?.canary ? failed.filter(({ node }) => first.has(node.name)).length : 0;
  if (haltReason(policy, { total: placed.length, failed: failed.length, failedCanaries }) !== undefined) {
    return { ...rollout, phase: 'Halted', failed: failed.map(({ node }) => node.name).sort() };
  }

  const unsettled = ({ node, state, hasShard }: Member): boolean =>
    isAdmitted(node) ? state === 'Waiting' || state === 'Pending' : state === 'Pending' && hasShard;
  if (members.some(unsettled)) return rollout;

  const next = waves.find(({ nodes }) => !nodes.every(isAdmitted));
  if (next) {
    const joining = next.nodes.filter((node) => !isAdmitted(node)).map(({ name }) => name);
    return { ...rollout, wave: rollout.wave + 1, admitted: [...config.admitted, ...joining] };
  }

  // Completing lets every node in, later ones too, so it needs some node to have shown that the spec is good.
  const isGood = ({ state }: Member): boolean => state !== 'Failed';
  const proven = members.some((member) => isGood(member) && isAdmitted(member.node)) || members.every(isGood);
  // For the same reason, the nodes that were passed over must not be more than one batch.
  const passedOver = members.filter((member) => !isGood(member) && !isAdmitted(member.node));
  const [batch] = wavesOf(
    members.map(({ node }) => node),
    { ...policy, canary: 0, canarySelector: undefined },
  );
  const fewLeft = batch !== undefined && passedOver.length <= batch.nodes.length;
  const done = proven && fewLeft && members.every(({ state }) => state !== 'Pending');
  return done ? { ...rollout, phase: 'Complete', admitted: undefined, completedSpec: config.spec } : rollout;
}
