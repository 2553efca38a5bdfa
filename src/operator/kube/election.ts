import { messageOf } from '../../io/errors.js';
import type { Log } from '../../io/log.js';
import type { Labels } from '../../model/node.js';
import { jittered, pause, type Clock } from '../../runtime/clock.js';
import { withChildSignal } from '../../runtime/signals.js';
import { COORDINATOR_ANNOTATION } from '../resources/names.js';
import { CONFLICT, NOT_FOUND, refusedWith, unlessRefused } from './api.js';
import { microTime, type Lease, type LeaseRecord } from './lease.js';

/** Shares of the Lease's duration. A leader stops at two thirds, well before anyone else may start. */
const RENEW_DEADLINE = 2 / 3;
const RENEW_EVERY = 2 / 15;
const REQUEST_TIMEOUT = 1 / 3;

/** One unbroken spell as leader. */
export interface Term {
  /** Aborts when the Lease is lost or could not be renewed in time. */
  readonly signal: AbortSignal;
  /** Aborts the signal if the term is overdue. Ask before each write: a frozen process runs its timers late. */
  held(): boolean;
}

export interface ElectionOptions {
  lease: Lease;
  identity: string;
  durationMs: number;
  clock: Clock;
  log: Log;
  /** Gives annotations to set at each renewal, from those that the Lease has. */
  annotate?: (annotations: Labels) => Labels | undefined;
}

interface Hold {
  record: LeaseRecord;
  /** Counted from before the renewal was sent, which is before any rival can have seen it. */
  until: number;
}

export class Election {
  private inTouch = false;
  /** A Lease that is deleted under its holder is not free: the holder has yet to find out. */
  private rivalSeen = false;

  constructor(private readonly options: ElectionOptions) {}

  /** Whether the last request for the Lease was answered and allowed. */
  get connected(): boolean {
    return this.inTouch;
  }

  /**
   * Campaigns until `stop` aborts, and runs `lead` for each term won. `lead` must return soon after either signal
   * aborts. The Lease is renewed until it has returned, and then handed back.
   */
  async run(stop: AbortSignal, lead: (term: Term) => Promise<void>): Promise<void> {
    const { clock, durationMs } = this.options;
    while (!stop.aborted) {
      const hold = await this.attempt(stop, (signal) => this.acquire(signal));
      if (hold) await this.serve(hold, lead);
      await pause(clock, jittered(durationMs * RENEW_EVERY), stop);
    }
  }

  private async acquire(signal: AbortSignal): Promise<Hold | undefined> {
    const { lease, identity, durationMs, clock } = this.options;
    const record = await lease.read(signal);
    const { holderIdentity, leaseDurationSeconds, leaseTransitions } = record?.spec ?? {};
    const theirsMs = leaseDurationSeconds === undefined ? durationMs : leaseDurationSeconds * 1000;
    const free = record ? !holderIdentity || holderIdentity === identity : !this.rivalSeen;
    if (record && !free && !this.rivalSeen) this.standBy(record);
    if (record) this.rivalSeen = !free;
    if (!free && lease.unchangedMs < theirsMs) return undefined;
    const taken = {
      holderIdentity: identity,
      leaseDurationSeconds: Math.ceil(durationMs / 1000),
      acquireTime: microTime(clock.now()),
      leaseTransitions:
        leaseTransitions === undefined ? 0 : leaseTransitions + Number(holderIdentity !== identity),
    };
    return unlessRefused(this.claim(record, taken, signal), CONFLICT);
  }

  /** A shard marks the Lease on which it coordinates. Whoever would not mark it is an operator without shards. */
  private standBy({ metadata, spec: { holderIdentity: holder } }: LeaseRecord): void {
    const { lease, log, annotate } = this.options;
    const heldByShard = metadata.annotations?.[COORDINATOR_ANNOTATION] === holder;
    const about = { lease: lease.name, holder };
    if (heldByShard && annotate?.({})?.[COORDINATOR_ANNOTATION] === undefined)
      log.warn(
        'Standing by, since shards are running. Stop either them or this operator, which has no shards.',
        about,
      );
    else log.info('Standing by.', about);
  }

  private async claim(
    before: LeaseRecord | undefined,
    spec: LeaseRecord['spec'],
    signal: AbortSignal,
  ): Promise<Hold> {
    const { lease, clock, durationMs, annotate } = this.options;
    const known = before?.metadata.annotations ?? {};
    const annotations = { ...known, ...annotate?.(known) };
    const until = clock.elapsed() + durationMs * RENEW_DEADLINE;
    return {
      record: await lease.write(before, { ...spec, renewTime: microTime(clock.now()) }, signal, annotations),
      until,
    };
  }

  private async serve(first: Hold, lead: (term: Term) => Promise<void>): Promise<void> {
    const { clock, log, lease, durationMs } = this.options;
    let hold = first;
    const term = new AbortController();
    const lose = (why: string): void => {
      if (term.signal.aborted) return;
      term.abort(new Error(`no longer the leader: ${why}`));
      log.warn(`Stopped leading: ${why}.`, { lease: lease.name });
    };
    const expire = (): void => lose('the Lease could not be renewed in time');
    const held = (): boolean => {
      if (clock.elapsed() >= hold.until) expire();
      return !term.signal.aborted;
    };
    let cancelExpiry = clock.after(hold.until - clock.elapsed(), expire);
    const keepRenewing = async (ended: AbortSignal): Promise<void> => {
      let triedAt = clock.elapsed();
      for (;;) {
        await pause(clock, triedAt + durationMs * RENEW_EVERY - clock.elapsed(), ended);
        if (ended.aborted || !held()) return;
        triedAt = clock.elapsed();
        const renewed = await this.attempt(term.signal, (signal) => this.renew(hold, signal));
        if (renewed === 'taken') lose('the Lease was taken or deleted');
        else if (renewed) {
          hold = renewed;
          cancelExpiry();
          cancelExpiry = clock.after(hold.until - clock.elapsed(), expire);
        }
      }
    };

    log.info('Leading.', { lease: lease.name });
    let renewing: Promise<void> | undefined;
    try {
      await withChildSignal(term.signal, (leading) => {
        renewing = keepRenewing(leading.signal);
        return lead({ signal: term.signal, held });
      });
    } finally {
      await renewing;
      cancelExpiry();
    }
    if (term.signal.aborted) return;
    term.abort(new Error('no longer the leader: shutting down'));
    const released = { ...hold.record.spec, holderIdentity: '' };
    await this.attempt(new AbortController().signal, (signal) => lease.write(hold.record, released, signal));
  }

  private async renew({ record }: Hold, signal: AbortSignal): Promise<Hold | 'taken'> {
    try {
      return await this.claim(record, record.spec, signal);
    } catch (error) {
      if (!refusedWith(error, CONFLICT, NOT_FOUND)) throw error;
    }
    // The write in between may have been our own, with its answer lost.
    const latest = await this.options.lease.read(signal);
    const ours = latest?.spec.holderIdentity === this.options.identity;
    return ours ? this.claim(latest, latest.spec, signal) : 'taken';
  }

  /** Runs one short exchange. A fault is logged and gives undefined. */
  private attempt<T>(
    signal: AbortSignal,
    exchange: (signal: AbortSignal) => Promise<T>,
  ): Promise<T | undefined> {
    const { clock, log, lease, durationMs } = this.options;
    return withChildSignal(signal, async (attempt) => {
      const cancel = clock.after(durationMs * REQUEST_TIMEOUT, () =>
        attempt.abort(new Error('no answer from the API server in time')),
      );
      try {
        const result = await exchange(attempt.signal);
        this.inTouch = true;
        return result;
      } catch (error) {
        this.inTouch = false;
        if (!signal.aborted)
          log.warn('Cannot use the Lease.', { lease: lease.name, error: messageOf(error) });
        return undefined;
      } finally {
        cancel();
      }
    });
  }
}
