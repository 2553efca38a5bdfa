/** Takes back the writes of a failed apply, last first. An undo passes the same guards as any other write. */
import { NOTHING_DESIRED } from '../../model/desired.js';
import type { Scene } from '../guards/guard.js';
import { guardNeeds, objectionsTo } from '../guards/guards.js';
import { distinctTargets } from '../observe.js';
import { accountTargets } from '../plan/accounts.js';
import { revives } from '../plan/writes.js';
import { KEPT_FOR_ACCESS, inverseOf, type Inverse } from './inverse.js';
import { isMet, leftChange, type Outcome } from './results.js';
import type { Sender, Step } from './sender.js';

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
    inverseOf(sent.write, scene.observed, outcome.status !== 'partial');
  await sender.reread(distinctTargets(guardNeeds(inverseFor(step).writes)));
  const read = sender.read(step.sent.write);
  if (read.kind === 'unread')
    return failed(`the table could not be read, so nothing was sent: ${read.reason}`);
  const { writes, changedSince, unrestorable, kept } = inverseFor(step);
  if (unrestorable !== undefined) return failed(unrestorable);
  const objection = objectionsTo(
    [...writes, ...later.flatMap((each) => inverseFor(each).writes)],
    scene,
  ).find(({ write }) => write && writes.includes(write));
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
