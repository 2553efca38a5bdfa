/** Makes a plan's writes on one node: send in order, read back, and undo if one fails. */
import { findRow } from '../../model/rows.js';
import { distinctTargets, type Observed } from '../observe.js';
import type { NodePlan } from '../plan/plan.js';
import type { Session, Write } from '../port.js';
import {
  isMet,
  leftChange,
  type ApplyStatus,
  type NodeResult,
  type Outcome,
  type WriteRecord,
} from './results.js';
import { Sender, type SendOptions, type Sent } from './sender.js';
import { undoWrite } from './undo.js';

export interface ApplyOptions extends SendOptions {
  /** When a write fails, take back the node's earlier ones. */
  readonly undo: boolean;
}

interface Step {
  readonly sent: Sent;
  outcome: Outcome;
}

/** The result of a node to which nothing was sent. */
export function unsent(plan: NodePlan, status: ApplyStatus, reasons: readonly string[] = []): NodeResult {
  return {
    node: plan.node,
    status,
    reasons,
    records: plan.writes.map((write) => ({ write, status: 'skipped' })),
  };
}

/** `observed` must be the fresh read that the plan rests on. It is kept up to date with every read-back. */
export async function applyPlan(
  plan: NodePlan,
  session: Session,
  observed: Observed,
  options: ApplyOptions,
): Promise<NodeResult> {
  if (plan.refusals.length > 0)
    return unsent(
      plan,
      'refused',
      plan.refusals.map(({ message }) => message),
    );
  if (plan.writes.length === 0) return unsent(plan, 'unchanged');

  const sender = new Sender(plan.node, session, observed, options);
  const steps: Step[] = [];
  // A layer is verified before the next is begun: what the running node ignored is never stored.
  for (const layer of new Set(plan.writes.map((write) => write.layer))) {
    steps.push(
      ...(await writeAndVerify(
        sender,
        plan.writes.filter((write) => write.layer === layer),
      )),
    );
    if (steps.some(({ outcome }) => !isMet(outcome))) break;
  }
  const complete = steps.length === plan.writes.length && steps.every(({ outcome }) => isMet(outcome));
  if (!complete && options.undo) await undoAll(sender, steps);

  const records = plan.writes.map((write): WriteRecord => {
    const step = steps.find(({ sent }) => sent.write === write);
    return { write, ...(step?.outcome ?? { status: 'skipped' }) };
  });
  const reasons = sender.journalFailure === undefined ? [] : [sender.journalFailure];
  const status = complete && reasons.length === 0 ? 'applied' : sender.stopped ? 'interrupted' : 'failed';
  return { node: plan.node, status, records, reasons };
}

/** Stops at the first write that fails. Those the node accepts are verified together, one read a table. */
async function writeAndVerify(sender: Sender, writes: readonly Write[]): Promise<Step[]> {
  const judged = new Map<Sent, Outcome | undefined>();
  for (const write of writes) {
    if (sender.stopped) break;
    const { sent, outcome } = await sendOnce(sender, write);
    judged.set(sent, outcome);
    if (outcome && !isMet(outcome)) break;
  }
  const unjudged = [...judged].flatMap(([sent, outcome]) => (outcome ? [] : [sent.write]));
  await sender.reread(distinctTargets(unjudged));
  const steps: Step[] = [];
  for (const [sent, outcome] of judged)
    steps.push({ sent, outcome: outcome ?? (await sender.outcome(sent)) });
  await Promise.all(steps.map(({ sent, outcome }) => sender.settle(sent, outcome)));
  return steps;
}

/**
 * Anything but a plain yes is settled by a read at once. A write that was lost is sent one more time,
 * but only after a read has shown its row exactly as the plan saw it.
 */
async function sendOnce(
  sender: Sender,
  write: Write,
  mayRepeat = true,
): Promise<{ sent: Sent; outcome?: Outcome }> {
  const sent = await sender.send(write);
  if (sent.result.kind === 'accepted') return { sent };
  await sender.reread([write]);
  // A repeat can be refused because the first try arrived after all.
  const doubt = { kind: 'unknown', reason: sent.result.reason } as const;
  const outcome = await sender.outcome(
    !mayRepeat && sent.result.kind === 'refused' ? { ...sent, result: doubt } : sent,
  );
  const lost = sent.result.kind === 'unknown' && outcome.status === 'failed' && isAsPlanned(sender, write);
  if (!lost) return { sent, outcome };
  if (!mayRepeat || sender.stopped) {
    return {
      sent,
      outcome: { status: 'unknown', message: `${outcome.message ?? ''}; a read does not show it yet` },
    };
  }
  await sender.settle(sent, outcome);
  return sendOnce(sender, write, false);
}

function isAsPlanned(sender: Sender, write: Write): boolean {
  const read = sender.read(write);
  const values = read.kind === 'read' ? findRow(write.table, read.rows, write)?.values : undefined;
  return Object.entries(write.before).every(([field, value]) => values?.[field] === value);
}

async function undoAll(sender: Sender, steps: readonly Step[]): Promise<void> {
  const changed = steps.filter(({ outcome }) => leftChange(outcome)).reverse();
  if (changed.length > 0) await sender.reread(distinctTargets(changed.map(({ sent }) => sent.write)));
  for (const step of changed) {
    if (sender.stopped) return;
    step.outcome = { ...step.outcome, undo: await undoWrite(sender, step.sent, step.outcome) };
    await sender.settle(step.sent, step.outcome);
  }
}
