/** Sends single writes to one node, on the record, and finds out by reading what came of them. */
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../io/errors.js';
import { TABLES } from '../../model/catalogue/index.js';
import { findRow } from '../../model/rows.js';
import type { Target } from '../../model/table.js';
import type { Scene } from '../guards/guard.js';
import { observe } from '../observe.js';
import { withUnchanged } from '../plan/writes.js';
import type { TableRead, Write, WriteResult } from '../port.js';
import { effectOf, type Effect } from './inverse.js';
import type { Journal } from './journal.js';
import type { Outcome } from './results.js';
import { ofWholeRow } from './side-effects.js';

/** Pauses between reads of a table that is slow to settle: about ten seconds in all. */
const SETTLE_PAUSES_MS = [100, 200, 400, 800, 1500, 3000, 4000];

function wait(milliseconds: number, signal: AbortSignal): Promise<void> {
  return sleep(milliseconds, undefined, { signal });
}

export interface SendOptions {
  readonly journal: Journal;
  readonly signal: AbortSignal;
  readonly pause?: (milliseconds: number, signal: AbortSignal) => Promise<unknown>;
}

export interface Sent {
  readonly write: Write;
  /** Its number in the journal. Left out if it never got there, and so was never sent. */
  readonly entry?: number;
  readonly result: WriteResult;
  /** Its table, as the last read before it showed it. */
  readonly earlier: TableRead;
}

export interface Step {
  readonly sent: Sent;
  outcome: Outcome;
  /** It failed only because the running table has yet to grow. */
  readonly awaitsCapacity?: boolean;
}

export class Sender {
  /** Set once the journal has failed. From then on nothing is sent. */
  journalFailure: string | undefined;
  private readonly sent: Write[] = [];

  constructor(
    private readonly scene: Scene,
    private readonly options: SendOptions,
  ) {}

  get stopped(): boolean {
    return this.options.signal.aborted;
  }

  async send(write: Write, undoes?: number): Promise<Sent> {
    const { journal, signal } = this.options;
    const earlier = this.read(write);
    const whole = withUnchanged(write, this.scene.observed.row(write, write));
    const entry = await this.record(() => journal.intend(this.scene.node, whole, undoes));
    if (entry === undefined)
      return {
        write,
        earlier,
        result: { kind: 'refused', reason: `not sent: ${this.journalFailure ?? ''}` },
      };
    if (this.stopped)
      return { write, entry, earlier, result: { kind: 'refused', reason: 'not sent: the run was stopped' } };
    this.sent.push(write);
    return { write, entry, earlier, result: await this.scene.session.driver(write).write(whole, signal) };
  }

  /** A second try covers a connection that was lost, or a manager that moved to another port. */
  async reread(targets: readonly Target[]): Promise<void> {
    const { session, observed } = this.scene;
    await observe(session, targets, this.options.signal, observed);
    const failed = targets.filter((target) => observed.get(target).kind === 'unread');
    await observe(session, failed, this.options.signal, observed);
  }

  read(target: Target): TableRead {
    return this.scene.observed.get(target);
  }

  /** What the latest read says of a write. It reads again while a slow table may still be catching up. */
  async outcome({ write, result, earlier }: Sent): Promise<Outcome> {
    const { signal } = this.options;
    const waits = TABLES[write.table].slowToSettle && result.kind !== 'refused' ? SETTLE_PAUSES_MS : [];
    for (const milliseconds of result.kind === 'unknown' ? waits.slice(0, 3) : waits) {
      if (this.effect(write)?.shown !== 'none') break;
      await (this.options.pause ?? wait)(milliseconds, signal).catch(() => undefined);
      await this.reread([write]);
    }
    const outcome = judge(write, result, this.effect(write), this.read(write));
    const was = earlier.kind === 'read' ? findRow(write.table, earlier.rows, write) : undefined;
    const now = this.scene.observed.row(write, write);
    const mayHaveWritten =
      write.action === 'set' && result.kind !== 'refused' && outcome.status !== 'unknown';
    return mayHaveWritten && was && now ? ofWholeRow(outcome, write, [was, now], this.sent) : outcome;
  }

  async settle({ entry }: Sent, outcome: Outcome): Promise<void> {
    if (entry !== undefined) await this.record(() => this.options.journal.settle(entry, outcome));
  }

  private effect(write: Write): Effect | undefined {
    const rows = this.scene.observed.rows(write);
    return rows && effectOf(write, rows);
  }

  private async record<T>(action: () => Promise<T>): Promise<T | undefined> {
    if (this.journalFailure !== undefined) return undefined;
    try {
      return await action();
    } catch (error) {
      this.journalFailure = messageOf(error);
      return undefined;
    }
  }
}

/** The read has the last word, but what it shows of a refused write is not ours to claim or to undo. */
function judge(write: Write, result: WriteResult, effect: Effect | undefined, read: TableRead): Outcome {
  const said = result.kind === 'accepted' ? 'the node accepted it' : result.reason;
  if (result.kind === 'refused') {
    // Another run got there first, or a filter is declared by name and by code. To fail would undo good writes.
    if (effect?.shown === 'all')
      return { status: 'already', message: `${said}; a read shows it as declared` };
    const note =
      effect?.shown === 'some'
        ? '; a read shows part of such a change all the same, probably by someone else, and it is left alone'
        : '';
    return { status: 'failed', message: said + note };
  }
  if (effect === undefined || effect.shown === 'unclear') {
    const why = read.kind === 'unread' ? read.reason : 'its row can no longer be read';
    return { status: 'unknown', message: `${said}; no read has confirmed it: ${why}` };
  }
  if (effect.shown === 'all') return { status: 'done' };

  const refused = result.kind === 'partial' ? result.refused : {};
  const reads = [...effect.lacking].map(([field, value]) => `${field} is ${value}`).join(', ');
  const message =
    result.kind === 'accepted' ? `${said}, but a read does not show it${reads && `: ${reads}`}` : said;
  if (effect.shown === 'none' && result.kind !== 'partial') return { status: 'failed', message };
  const fields = Object.keys(write.values).map((field) => {
    const actual = effect.lacking.get(field);
    return [field, actual === undefined ? 'written' : (refused[field] ?? `still ${actual}`)] as const;
  });
  return {
    status: effect.shown === 'none' ? 'failed' : 'partial',
    message,
    fields: Object.fromEntries(fields),
  };
}
