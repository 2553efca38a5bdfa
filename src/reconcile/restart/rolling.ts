/** Restarts the nodes of a plan one at a time, and halts at the first failure. */
import type { AcmsNode } from '../../model/node.js';
import { checkedNothing } from '../../model/report.js';
import type { Journal } from '../apply/journal.js';
import type { WriteRecord } from '../apply/results.js';
import type { Source } from '../sources/source.js';
import {
  allQueuesIn,
  isSeen,
  outage,
  outagesOf,
  queuesDown,
  ranIn,
  straysOf,
  type Outage,
} from './outages.js';
import { isSubsystem, nameOf, runs, type Part } from './parts.js';
import { isReady, planRestart, type PlannedPart, type RestartOptions, type RestartPlan } from './plan.js';
import type { ConnectRestarter } from './port.js';
import { putBack } from './put-back.js';
import { Steps, type Step, type StepJournal, type StepOutcome } from './steps.js';
import { Watch, type WatchOptions } from './watch.js';

export interface RollingOptions extends RestartOptions, WatchOptions {
  readonly sourceOf: (node: AcmsNode) => Source;
  readonly restarterOf: ConnectRestarter;
  readonly journal: Journal & StepJournal;
  /** Told just before each step. */
  readonly onStep: (node: AcmsNode, step: Step) => void;
}

/**
 * - `unchanged`: there is nothing that we would restart.
 * - `planned`: it would be restarted. After a run: its turn never came.
 * - `held`: a window or a suspended config says "not now".
 */
export type RestartStatus =
  'unchanged' | 'planned' | 'restarted' | 'held' | 'refused' | 'failed' | 'interrupted';

export interface RestartResult {
  readonly plan: RestartPlan;
  readonly status: RestartStatus;
  readonly reasons: readonly string[];
  readonly steps: readonly (Step & StepOutcome)[];
  readonly putBack: readonly WriteRecord[];
  readonly lost: readonly string[];
  readonly waiting: readonly string[];
  readonly down: readonly Outage[];
}

type Tally = { [Key in 'putBack' | 'lost' | 'waiting' | 'down']: RestartResult[Key][number][] };

const CHANGED = 'the node has changed since its plan was shown; run restart again';

/** A node as its plan leaves it. */
export function untouched(plan: RestartPlan): RestartResult {
  const { refusals, holds, parts, waiting } = plan;
  const status =
    refusals.length > 0 ? 'refused' : holds.length > 0 ? 'held' : parts.length > 0 ? 'planned' : 'unchanged';
  const reasons = [...refusals, ...holds.map(({ message }) => message)];
  return { plan, status, reasons, steps: [], putBack: [], lost: [], waiting, down: [] };
}

/** 0 only if all that ran still runs and nothing waits. 2 if something waits, and nothing went wrong. */
export function restartStatus(results: readonly RestartResult[], dryRun: boolean): 0 | 1 | 2 {
  const sound: RestartStatus[] = dryRun ? ['unchanged', 'planned', 'held'] : ['unchanged', 'restarted'];
  if (
    checkedNothing(results.map(({ plan }) => plan)) ||
    results.some(({ status }) => !sound.includes(status))
  )
    return 1;
  return results.some(({ status, waiting }) => waiting.length > 0 || (dryRun && status !== 'unchanged'))
    ? 2
    : 0;
}

export async function restartNodes(
  plans: readonly RestartPlan[],
  options: RollingOptions,
): Promise<RestartResult[]> {
  const results = plans.map(untouched);
  for (const [index, plan] of plans.entries()) {
    if (options.signal.aborted) break;
    if (!isReady(plan)) continue;
    const result = (results[index] = await restartNode(plan, options));
    if (!['restarted', 'unchanged', 'held'].includes(result.status)) break;
  }
  return results;
}

async function restartNode(approved: RestartPlan, options: RollingOptions): Promise<RestartResult> {
  const { node } = approved;
  const [watch, restarter] = [new Watch(node, options), options.restarterOf(node)];
  try {
    const plan = await planRestart(options.sourceOf(node), watch.session, restarter, options);
    if (options.signal.aborted) return untouched(approved);
    if (plan.refusals.length === 0 && gistOf(plan, false) !== gistOf(approved, false))
      return { ...untouched(plan), status: 'refused', reasons: [CHANGED] };
    if (!isReady(plan)) return untouched(plan);
    if (gistOf(plan, true) !== gistOf(approved, true))
      return { ...untouched(plan), status: 'refused', reasons: [CHANGED] };

    const steps = new Steps(node, restarter, watch, options);
    const tally: Tally = { putBack: [], lost: [], waiting: [...plan.waiting], down: [] };
    let finished = 0;
    for (const part of plan.parts) {
      if (steps.failures.length > 0 || isStopped(options)) break;
      if (await restartPart(part, plan, { steps, watch, tally }, options)) finished++;
    }
    const whole = finished === plan.parts.length && steps.failures.length + tally.down.length === 0;
    const status = whole ? 'restarted' : isStopped(options) ? 'interrupted' : 'failed';
    return { plan, status, reasons: steps.failures, steps: steps.taken, ...tally };
  } finally {
    await Promise.all([watch.close(), restarter.close()]);
  }
}

function isStopped({ signal }: RollingOptions): boolean {
  return signal.aborted;
}

/** What a person has said yes to: what runs, and with `work` what is to be done. Load is no part of it. */
function gistOf({ status, parts, alsoChanges }: RestartPlan, work: boolean): string {
  return JSON.stringify([
    ranIn(status).map(({ entity, name }) => [entity, name]),
    work && [parts, alsoChanges],
  ]);
}

interface Turn {
  readonly steps: Steps;
  readonly watch: Watch;
  readonly tally: Tally;
}

/** Whether anything was sent. Whatever came of that, the node is then checked. */
async function restartPart(
  { part, procedure }: PlannedPart,
  plan: RestartPlan,
  turn: Turn,
  options: RollingOptions,
): Promise<boolean> {
  const { steps } = turn;
  const first = isSubsystem(part)
    ? await steps.stopAndStart(part)
    : procedure && (await steps.run(part, procedure, plan.status));
  if (first === undefined) return false;
  // A call that was refused changed nothing, so there is nothing to put back.
  if (first.status === 'failed' && isSubsystem(part)) return true;
  await steps.take({ action: 'check', target: nameOf(part) }, () => check(part, plan, turn, options));
  return true;
}

async function check(
  part: Part,
  plan: RestartPlan,
  { steps, watch, tally }: Turn,
  options: RollingOptions,
): Promise<StepOutcome> {
  const { journal, maxDeletes, pause, abandon, stopQueues } = options;
  const wentWell = steps.taken.every(({ status }) => status === 'done');
  const problems: string[] = [];
  if (!abandon.aborted && isSeen(watch.status) && runs(part, watch.status)) {
    const values = await putBack(part, plan, options.sourceOf(plan.node), watch.session, {
      journal,
      maxDeletes,
      pause,
      signal: abandon,
    });
    tally.putBack.push(...values.records);
    tally.lost.push(...values.lost);
    tally.waiting.push(...values.waiting);
    problems.push(...values.failures);
  } else problems.push('its values were not checked or put back; run "acmsctl apply" once it is up');
  const back = (): boolean => isSeen(watch.status) && outagesOf(part, plan.status, watch.status).length === 0;
  await watch.until(back, wentWell ? 3 : 1, false);
  const now = watch.status;
  const outages = outagesOf(part, plan.status, now);
  // A stop that has had no answer can still take effect.
  const unanswered = steps.taken.some(({ action, status }) => action === 'stop' && status === 'unknown');
  if (unanswered && !outages.some(({ name }) => name === nameOf(part))) outages.push(outage(part, 'unknown'));
  const queues = stopQueues && part.kind === 'qti' ? [] : queuesDown(part, plan.status, now);
  tally.down.push(...outages, ...queues);
  problems.unshift(
    ...tally.down.map(({ name, state }) => `${state === 'down' ? 'down' : 'may be down'}: ${name}`),
    ...[...new Set(Object.values(now.unread))].map((why) => `it is not known what runs: ${why}`),
    ...straysOf(plan.status, now).map((name) => `${name} runs now, and was stopped before`),
  );
  return problems.length === 0
    ? { status: 'done' }
    : {
        status: isSeen(now) ? 'failed' : 'unknown',
        message: problems.join('; '),
        down: [...outages.map(({ name }) => name), ...(queues.length > 0 ? allQueuesIn(plan.status) : [])],
      };
}
