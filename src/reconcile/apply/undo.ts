/** Takes back the writes of a failed apply, last first. An undo passes the same guards as any other write. */
import { NOTHING_DESIRED } from '../../model/desired.js';
import { findRow } from '../../model/rows.js';
import type { Scene } from '../guards/guard.js';
import { guardNeeds, objectionsTo } from '../guards/guards.js';
import { distinctTargets } from '../observe.js';
import { accountTargets } from '../plan/accounts.js';
import { revives } from '../plan/writes.js';
import type { Read, TableRead } from '../port.js';
import { KEPT_FOR_ACCESS, inverseOf, type Inverse } from './inverse.js';
import { isMet, leftChange, type Outcome } from './results.js';
import type { Sender, Step } from './sender.js';
import { withSideEffects } from './side-effects.js';

type Undo = NonNullable<Outcome['undo']>;

export async function undoSteps(sender: Sender, steps: readonly Step[], forward: Scene): Promise<void> {
  // An undo serves no config, and deletes only the rows that this apply has just added.
  const scene = { ...forward, desired: NOTHING_DESIRED, maxDeletes: Infinity };
  const changed = steps.filter(({ sent, outcome }) => leftChange(outcome) && !revives(sent.write)).reverse();
  const written = changed.map(({ sent }) => sent.write);
  await sender.reread(distinctTargets([...written, ...accountTargets(written)]));
  for (const [index, step] of changed.entries()) {
    if (sender.stopped) return;
    step.outcome = { ...step.outcome, undo: await undoStep(sender, step, changed.slice(index + 1), scene) };
    await sender.settle(step.sent, step.outcome);
  }
}

/** Relies on the latest read of the write's table, and leaves a fresh one behind. */
async function undoStep(sender: Sender, step: Step, later: readonly Step[], scene: Scene): Promise<Undo> {
  const failed = (message: string | undefined): Undo => ({ status: 'failed', message });
  const inverseFor = ({ sent, outcome }: Step): Inverse =>
    inverseOf(withSideEffects(sent.write, outcome), scene.observed, outcome.status !== 'partial');
  await sender.reread(distinctTargets(guardNeeds(inverseFor(step).writes)));
  const latest = sender.read(step.sent.write);
  const read = presumedRead(step, latest) ?? latest;
  if (read.kind === 'unread')
    return failed(`the table could not be read, so nothing was sent: ${read.reason}`);
  // What is presumed serves to work out the inverse and to judge it. No finding may rest on it.
  scene.observed.set(step.sent.write, read);
  const { writes, changedSince, unrestorable, kept } = inverseFor(step);
  const objection = objectionsTo(
    [...writes, ...later.flatMap((each) => inverseFor(each).writes)],
    scene,
  ).find(({ write }) => write && writes.includes(write));
  scene.observed.set(step.sent.write, latest);
  if (unrestorable !== undefined) return failed(unrestorable);
  if (objection) return failed(`not sent, since ${objection.message}`);

  for (const write of writes) {
    const sent = await sender.send(write, step.sent.entry);
    await sender.reread([write]);
    const outcome = await sender.outcome(sent);
    await sender.settle(sent, outcome);
    if (!isMet(outcome)) return failed(outcome.message);
  }
  if (changedSince.length > 0) return failed(`left alone, since it has changed: ${changedSince.join('; ')}`);
  return kept.length > 0 ? failed(`${kept.join(', ')}: ${KEPT_FOR_ACCESS}`) : { status: 'undone' };
}

/**
 * The table as the node's yes says that it is, where no read has made sense of it since the write.
 * The write may be what spoils the screen, and then only its undo brings the screen back.
 */
function presumedRead({ sent, outcome }: Step, latest: TableRead): Read | undefined {
  const { write, result, earlier } = sent;
  if (result.kind !== 'accepted' || outcome.status !== 'unknown' || write.action === 'delete')
    return undefined;
  if (latest.kind === 'unread' && latest.garbled !== true) return undefined;
  const read = latest.kind === 'read' ? latest : earlier;
  if (read.kind === 'unread') return undefined;
  const row = findRow(write.table, read.rows, write);
  if (latest.kind === 'read' && row === undefined) return undefined;
  const values = read === latest ? { ...write.values, ...row?.values } : { ...row?.values, ...write.values };
  const presumed = { key: write.key, id: write.id, ...row, values };
  return { ...read, rows: [...read.rows.filter((each) => each !== row), presumed] };
}
