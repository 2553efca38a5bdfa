/**
 * The one rollout: a pure function from a policy, and what has happened on each node, to what may be written next.
 * The CLI runs it in a loop. The operator keeps its progress in a config's status.
 */
import type { Amount, RolloutPolicy } from '../../model/config.js';
import { inNameOrder } from '../../model/node.js';
import { count, someOf } from '../../text/words.js';
import type { Coverage } from '../plan/plan.js';

export const ROLLOUT_PHASES = ['Progressing', 'Halted', 'Complete'] as const;

const NAMES_SHOWN = 5;

/** A node as one rollout sees it. A suspended node is no member. */
export interface Member extends Partial<Coverage> {
  readonly name: string;
  /**
   * - `Waiting`: it needs a write of this rollout's.
   * - `Soaking`: a write has reached it, its own or a fellow member's, and its health is yet to be judged.
   * - `Done`: it was read in full, and needs none.
   * - `Failed`: it could not be read or written, or is `unhealthy`.
   * - `Pending`: it is about to be read.
   * - `Unreported`: nothing is known of it, and nobody is about to read it.
   */
  readonly state: 'Waiting' | 'Soaking' | 'Done' | 'Failed' | 'Pending' | 'Unreported';
  /** Why it failed its soak. That counts even if it was never admitted, and only shares a file with one that was. */
  readonly unhealthy?: string;
  /** The policy names it as a canary. */
  readonly named?: boolean;
  /** See `earliness`. */
  readonly early?: number;
  /** How many nodes its writes change, if they are to files that it shares. The fewer, the earlier it goes. */
  readonly reach?: number;
  /** It would try only part of the change, so it goes last. */
  readonly partlyRead?: boolean;
}

export interface Progress {
  readonly phase: (typeof ROLLOUT_PHASES)[number];
  /** How many waves have started. */
  readonly wave: number;
  readonly admitted: ReadonlySet<string>;
  /** Those of the admitted that went first. */
  readonly canaries: ReadonlySet<string>;
  /** Of a complete rollout: the values that no node has had. A write of one opens it again. */
  readonly untried?: readonly string[];
  readonly halt?: { readonly failed: readonly string[]; readonly reason: string };
}

export const NOT_STARTED: Progress = {
  phase: 'Progressing',
  wave: 0,
  admitted: new Set(),
  canaries: new Set(),
};

export function admits({ phase, admitted }: Pick<Progress, 'phase' | 'admitted'>, name: string): boolean {
  return phase === 'Complete' || (phase === 'Progressing' && admitted.has(name));
}

/** Starts at most one wave. `progress` itself is returned if there is nothing to do but wait. */
export function advance(policy: RolloutPolicy, progress: Progress, members: readonly Member[]): Progress {
  if (progress.phase === 'Halted') return progress;
  if (progress.phase === 'Complete') {
    const isNew = (member: Member): boolean =>
      member.state === 'Waiting' && wouldTry(progress.untried ?? [], member) !== undefined;
    return members.some(isNew) ? NOT_STARTED : progress;
  }
  const isAdmitted = (member: Member): boolean => progress.admitted.has(member.name);
  const [admitted, rest] = [members.filter(isAdmitted), members.filter((member) => !isAdmitted(member))];
  // A node that needs no write proves nothing, and one that is down has not been harmed: neither is given a place.
  const waiting = rest.filter(({ state, named }) => state === 'Waiting' || (named && state === 'Unreported'));
  const reached = rest.filter(({ state, unhealthy }) => state === 'Soaking' || unhealthy !== undefined);
  const total = admitted.length + waiting.length + reached.length;

  const halt = failureOf(policy, progress, members, total);
  if (halt) return { ...progress, phase: 'Halted', halt };
  if (members.some(({ state }) => state === 'Pending' || state === 'Soaking')) return progress;
  if (admitted.some(({ state }) => state === 'Waiting' || state === 'Unreported')) return progress;
  if (waiting.length === 0) {
    if (!isProven(policy, admitted, rest)) return progress;
    return {
      ...progress,
      phase: 'Complete',
      untried: untriedBy(members.filter(({ state }) => state === 'Done')),
    };
  }

  const unvouched = unvouchedBy(
    members.filter(({ named }) => named),
    waiting,
  );
  if (unvouched) return { ...progress, phase: 'Halted', halt: unvouched };
  const tried = admitted.filter(({ state }) => state === 'Done');
  const { canary, nodes } = nextWave(policy, { waiting: waiting.sort(inTurn), tried, total }, progress);
  const names = nodes.map(({ name }) => name);
  return {
    ...progress,
    wave: progress.wave + 1,
    admitted: new Set([...progress.admitted, ...names]),
    canaries: new Set([...progress.canaries, ...(canary ? names : [])]),
  };
}

function nodesIn(amount: Amount, total: number, round: (share: number) => number): number {
  return typeof amount === 'number' ? amount : round((parseInt(amount, 10) * total) / 100);
}

function batchOf({ batchSize = '100%' }: RolloutPolicy, total: number): number {
  return Math.max(1, nodesIn(batchSize, total, Math.ceil));
}

function namesOf(members: readonly Member[]): string[] {
  return members.map(({ name }) => name).sort(inNameOrder);
}

/** A canary that the policy names is never passed over: if it cannot be read in full, it has vouched for nothing. */
function failureOf(
  policy: RolloutPolicy,
  progress: Progress,
  members: readonly Member[],
  total: number,
): Progress['halt'] {
  const failed = members.filter((member) =>
    member.named
      ? member.state === 'Failed' || member.partlyRead
      : member.state === 'Failed' && (progress.admitted.has(member.name) || member.unhealthy !== undefined),
  );
  // Until a wave follows the canaries, whatever the change has harmed is one of them.
  const onlyCanaries = progress.canaries.size === progress.admitted.size;
  const canaries = failed.filter(
    ({ name, named }) => named === true || onlyCanaries || progress.canaries.has(name),
  );
  const allowed = nodesIn(policy.maxFailures, total, Math.floor);
  if (canaries.length === 0 && failed.length <= allowed) return undefined;
  const isLeftOver = progress.admitted.size === 0 && !canaries.some(({ named }) => named);
  const reason = isLeftOver
    ? `${count(failed.length, 'node')} failed an earlier soak`
    : canaries.length > 0
      ? `${count(canaries.length, 'canary node')} failed or could not be read (${someOf(namesOf(canaries), NAMES_SHOWN)})`
      : `${count(failed.length, 'node')} failed, and the limit is ${allowed}`;
  const [ill] = [...canaries, ...failed].filter(({ unhealthy }) => unhealthy !== undefined);
  const why = ill ? `; ${ill.name} is unhealthy: ${ill.unhealthy ?? ''}` : '';
  return { failed: namesOf(failed), reason: reason + why };
}

/** The values that none of these nodes gets. */
function untriedBy(members: readonly Member[]): readonly string[] {
  return members
    .map(({ untried = [] }) => untried)
    .reduce((common, each) => {
      const own = new Set(each);
      return common.filter((place) => own.has(place));
    });
}

function wouldTry(places: readonly string[], { untried = [] }: Member): string | undefined {
  const own = new Set(untried);
  return places.find((place) => !own.has(place));
}

/** No other node stands in for a named canary that should have had a value, and cannot take it. */
function unvouchedBy(named: readonly Member[], waiting: readonly Member[]): Progress['halt'] {
  const unable = named.filter(({ unwritable }) => unwritable);
  if (unable.length === 0 || waiting.some((member) => member.named)) return undefined;
  const untried = untriedBy(named);
  const place = waiting.map((member) => wouldTry(untried, member)).find(Boolean);
  const failed = namesOf(unable);
  return place === undefined
    ? undefined
    : {
        failed,
        reason: `no write can set ${place} on the canary ${someOf(failed, NAMES_SHOWN)}, where it is waived or cannot change now`,
      };
}

/**
 * A write that waits for several rollouts goes nowhere until all have admitted the canary that one of them names.
 * So every rollout that shares a write on that node takes it early: the earlier, the more of them name it.
 * `gates` holds, for each write of the node, the rollouts that it waits for.
 */
export function earliness<T>(
  rollout: T,
  gates: readonly (readonly T[])[],
  namesNode: (each: T) => number,
): number {
  const sharers = new Set(gates.filter((each) => each.length > 1).flat());
  return sharers.has(rollout) ? [...sharers].reduce((sum, each) => sum + namesNode(each), 0) : 0;
}

/** One order for all rollouts, so that two that share writes do not wait for each other. */
function inTurn(a: Member, b: Member): number {
  const before = (trait: 'named' | 'early' | 'partlyRead' | 'reach'): number =>
    Number(b[trait] ?? 0) - Number(a[trait] ?? 0);
  return (
    before('named') ||
    before('early') ||
    -before('partlyRead') ||
    -before('reach') ||
    inNameOrder(a.name, b.name)
  );
}

interface Fleet {
  /** In turn; never empty. */
  readonly waiting: readonly Member[];
  readonly tried: readonly Member[];
  readonly total: number;
}

function nextWave(
  policy: RolloutPolicy,
  { waiting, tried, total }: Fleet,
  progress: Progress,
): { canary: boolean; nodes: readonly Member[] } {
  const named = waiting.filter((member) => member.named);
  if (named.length > 0) return { canary: true, nodes: named };
  // Where the named canaries need no write, one node stands in.
  const wanted = policy.canarySelector ? 1 : nodesIn(policy.canary ?? 0, total, Math.ceil);
  const lacking = wanted - tried.filter((member) => progress.canaries.has(member.name)).length;
  if (lacking > 0) return { canary: true, nodes: waiting.slice(0, lacking) };

  // A value that no node has had yet goes to one node alone.
  const untried = wanted > 0 ? untriedBy(tried) : [];
  const batch = waiting.slice(0, batchOf(policy, total));
  const first = batch.findIndex((member) => wouldTry(untried, member) !== undefined);
  return { canary: first === 0, nodes: first < 0 ? batch : batch.slice(0, Math.max(1, first)) };
}

/**
 * To complete lets every node in, later ones too. So some node must have shown that the change is good,
 * and those that were passed over must not be more than one batch.
 */
function isProven(policy: RolloutPolicy, admitted: readonly Member[], rest: readonly Member[]): boolean {
  const members = [...admitted, ...rest];
  if (members.length === 0 || members.some(({ state }) => state === 'Unreported')) return false;
  const isDone = ({ state }: Member): boolean => state === 'Done';
  const passedOver = rest.filter((member) => !isDone(member));
  return (
    (admitted.some(isDone) || members.every(isDone)) && passedOver.length <= batchOf(policy, members.length)
  );
}
