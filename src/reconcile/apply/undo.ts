/** Takes back one write of a failed apply. */
import { inverseOf } from './inverse.js';
import { isMet, type Outcome } from './results.js';
import type { Sender, Sent } from './sender.js';

type Undo = NonNullable<Outcome['undo']>;

/** Relies on the sender's latest read of the write's table, and leaves a fresh one behind. */
export async function undoWrite(sender: Sender, { write, entry }: Sent, outcome: Outcome): Promise<Undo> {
  const read = sender.read(write);
  if (read.kind === 'unread') {
    return { status: 'failed', message: `the table could not be read, so nothing was sent: ${read.reason}` };
  }
  const inverse = inverseOf(write, read.rows, outcome.status !== 'partial');
  if (inverse.unrestorable !== undefined) return { status: 'failed', message: inverse.unrestorable };
  for (const step of inverse.writes) {
    const sent = await sender.send(step, entry);
    await sender.reread([step]);
    const stepOutcome = await sender.outcome(sent);
    await sender.settle(sent, stepOutcome);
    if (!isMet(stepOutcome)) return { status: 'failed', message: stepOutcome.message };
  }
  if (inverse.changedSince.length === 0) return { status: 'undone' };
  return {
    status: 'failed',
    message: `left alone, since it has changed: ${inverse.changedSince.join('; ')}`,
  };
}
