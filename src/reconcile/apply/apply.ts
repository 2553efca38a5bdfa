/** Sends writes that have passed the guards and the gate: in order, read back, and undone if one fails. */
import { TABLES } from '../../model/catalogue/index.js';
import { findRow } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import type { Scene } from '../guards/guard.js';
import { objectionsTo } from '../guards/guards.js';
import { distinctTargets, sameTarget } from '../observe.js';
import { waitingFor } from '../plan/findings.js';
import { revives, seenBy } from '../plan/writes.js';
import type { Write } from '../port.js';
import { isMet, type NodeResult, type Outcome, type WriteRecord } from './results.js';
import { Sender, type SendOptions, type Sent, type Step } from './sender.js';
import { undoSteps } from './undo.js';

export interface ApplyOptions extends SendOptions {
  /** When a write fails, take back the node's earlier ones. */
  readonly undo: boolean;
}

/** The scene's read must be the fresh one that the writes rest on. It is kept up to date with every read-back. */
export async function applyWrites(
  writes: readonly Write[],
  scene: Scene,
  options: ApplyOptions,
): Promise<NodeResult> {
  const sender = new Sender(scene, options);
  const steps: Step[] = [];
  for (const batch of batchesOf(writes, scene)) {
    steps.push(...(await writeAndVerify(sender, batch)));
    if (steps.some(failsTheRest)) break;
  }
  const stands = steps.length === writes.length && !steps.some(failsTheRest);
  const complete = stands && steps.every(({ outcome }) => isMet(outcome));
  if (!stands && options.undo) await undoSteps(sender, steps, scene);

  const records = writes.map((write): WriteRecord => {
    const step = steps.find(({ sent }) => sent.write === write);
    return { write, ...(step?.outcome ?? { status: 'skipped' }) };
  });
  const reasons = sender.journalFailure === undefined ? [] : [sender.journalFailure];
  const status = complete && reasons.length === 0 ? 'applied' : sender.stopped ? 'interrupted' : 'failed';
  return { node: scene.node, status, records, reasons };
}

/** An interface that will not start, or a table that has yet to grow, says nothing against the other writes. */
function failsTheRest({ sent, outcome, awaitsCapacity }: Step): boolean {
  return !isMet(outcome) && !revives(sent.write) && awaitsCapacity !== true;
}

/**
 * A batch is verified before the next is begun. So what the running node ignored is never stored, and a write
 * that is safe only after an earlier one is not sent on the node's mere word that it took that one.
 * Nor is one that carries the rest of a row which the batch has changed.
 */
function batchesOf(writes: readonly Write[], scene: Scene): Write[][] {
  const batches: Write[][] = [];
  for (const write of writes) {
    const batch = batches.at(-1);
    const needsRead =
      TABLES[write.table].setsWholeRow === true &&
      batch?.some((each) => sameTarget(each, write) && each.key === write.key) === true;
    if (batch?.[0]?.layer === write.layer && !needsRead && objectionsTo([write], scene).length === 0)
      batch.push(write);
    else batches.push([write]);
  }
  return batches;
}

/** Stops at the first write that fails. Those the node accepts are verified together, one read a table. */
async function writeAndVerify(sender: Sender, writes: readonly Write[]): Promise<Step[]> {
  const judged = new Map<Sent, Step | undefined>();
  for (const write of writes) {
    if (sender.stopped) break;
    const { sent, outcome } = await sendOnce(sender, write);
    const step = outcome && (await withCapacity(sender, { sent, outcome }));
    judged.set(sent, step);
    if (step && failsTheRest(step)) break;
  }
  const unjudged = [...judged].flatMap(([sent, step]) => (step ? [] : [sent.write]));
  await sender.reread(distinctTargets(unjudged));
  const steps: Step[] = [];
  for (const [sent, step] of judged) steps.push(step ?? { sent, outcome: await sender.outcome(sent) });
  await Promise.all(steps.map(({ sent, outcome }) => sender.settle(sent, outcome)));
  return steps;
}

/** A manager that has restarted can show a size which the table gets only at its own restart. */
async function withCapacity(sender: Sender, step: Step): Promise<Step> {
  const { write, result } = step.sent;
  const { sizedBy, refusalWhenFull, restart } = TABLES[write.table];
  if (!sizedBy || refusalWhenFull === undefined || isMet(step.outcome)) return step;
  if (result.kind !== 'refused' || !result.reason.includes(refusalWhenFull)) return step;
  const size: Target = { table: sizedBy.table, layer: write.layer };
  await sender.reread([size]);
  const [table, sizes] = [sender.read(write), sender.read(size)];
  if (table.kind === 'unread' || sizes.kind === 'unread') return step;
  const slots = Number(sizes.rows[0]?.values[sizedBy.field]);
  if (!(table.rows.length < slots)) return step;
  const message =
    `the running table is full at ${table.rows.length} rows, though ${sizedBy.field} is ${slots}; ` +
    `it ${waitingFor(restart)}`;
  return { ...step, outcome: { status: 'failed', message }, awaitsCapacity: true };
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
  const row = read.kind === 'read' ? findRow(write.table, read.rows, write) : undefined;
  const values = row && seenBy(write, row);
  return Object.entries(write.before).every(([field, value]) => values?.[field] === value);
}
