/** The operator's journal: runs that end, retention, and the metrics of both. */
import { access, constants, mkdir } from 'node:fs/promises';
import type { Registry } from 'prom-client';
import { Retention, type RetentionPolicy } from '../history/retention.js';
import { spaceFor } from '../history/run-files.js';
import { openJournal } from '../history/writer.js';
import { InputError, messageOf } from '../io/errors.js';
import type { Log } from '../io/log.js';
import { MIB } from '../io/read-text.js';
import { pause, type Clock } from '../runtime/clock.js';
import { MINUTE, SECOND } from '../text/duration.js';
import { JournalRuns, type OpenRun } from './nodes/journal-runs.js';
import { JournalMetrics } from './telemetry/journal-metrics.js';

/** Past either, a run takes no more applies. Retention can drop only a run that has ended. */
export const MAX_RUN_MS = 5 * MINUTE;
const MAX_RUN_BYTES = 32 * MIB;
/** No run, and nothing written between two sweeps, should be more than this share of the limit on size. */
const SHARE = 1 / 16;
const SWEEP_MS = MINUTE;

export interface JournalOptions {
  readonly folder: string;
  readonly user: string;
  readonly retention: RetentionPolicy;
  readonly registry: Registry;
  readonly clock: Clock;
  readonly log: Log;
}

export class OperatorJournal {
  readonly runs = new JournalRuns((commit) => this.openRun(commit));
  private readonly metrics: JournalMetrics;
  /** Since the last sweep. A failed append makes it Infinity. */
  private written = 0;

  private constructor(private readonly options: JournalOptions) {
    this.metrics = new JournalMetrics(options.registry, options.folder, options.retention.maxBytes);
  }

  /** No write is sent without the journal, so a folder that cannot take it is found now rather than at the first change. */
  static async open(options: JournalOptions): Promise<OperatorJournal> {
    try {
      await mkdir(options.folder, { recursive: true });
      await access(options.folder, constants.W_OK);
    } catch (error) {
      throw new InputError(
        `cannot keep the journal in ${options.folder}: ${messageOf(error)}. Give --journal a folder that can be written.`,
      );
    }
    return new OperatorJournal(options);
  }

  /** Sweeps at once, then every minute, and sooner after a burst or a failed append, until `signal` aborts. It never rejects. */
  async retain(signal: AbortSignal): Promise<void> {
    const { folder, retention: policy, clock, log } = this.options;
    const retention = new Retention(folder, policy, () => clock.now());
    let [next, complaint]: [number, string?] = [-Infinity];
    while (!signal.aborted) {
      if (clock.elapsed() >= next || this.written >= policy.maxBytes * SHARE) {
        this.written = 0;
        const sweep = await retention.sweep(signal);
        this.metrics.swept(sweep);
        if (sweep.dropped > 0) log.info('Dropped old runs from the journal.', { runs: sweep.dropped });
        if (sweep.problem !== undefined && sweep.problem !== complaint)
          log.error('Cannot keep the journal within its limits.', { error: sweep.problem });
        [next, complaint] = [clock.elapsed() + SWEEP_MS, sweep.problem];
      }
      await pause(clock, SECOND, signal);
    }
  }

  private openRun(commit: string | undefined): ReturnType<OpenRun> {
    const { folder, user, retention, clock, log } = this.options;
    const run = openJournal(folder, { command: 'operator', user, commit }, () => clock.now());
    const until = clock.elapsed() + MAX_RUN_MS;
    const maxBytes = Math.min(MAX_RUN_BYTES, retention.maxBytes * SHARE);
    let failed = false;
    const counted = (error: unknown): never => {
      failed = true;
      this.written = Infinity;
      this.metrics.appendFailures.inc();
      throw error;
    };
    return {
      intend: (node, write, undoes) => run.intend(node, write, undoes).catch(counted),
      settle: (entry, outcome) => run.settle(entry, outcome).catch(counted),
      // A run that has failed once fails for good, and must not take later applies with it.
      isSpent: () => failed || run.bytes >= maxBytes || clock.elapsed() >= until,
      close: async () => {
        await run.close();
        if (run.head !== undefined) log.info('Closed a run of the journal.', { run: run.id, head: run.head });
        this.written += spaceFor(run.bytes);
      },
    };
  }
}
