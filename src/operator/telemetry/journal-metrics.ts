import { statfs } from 'node:fs/promises';
import { Counter, Gauge, type Registry } from 'prom-client';
import { bytesOf, type Sweep } from '../../history/retention.js';

const PREFIX = 'acms_operator_journal_';

/** Every replica has these, leader or not, since each has a volume. */
export class JournalMetrics {
  readonly appendFailures: Counter;
  private readonly dropped: Counter;
  private readonly size: Gauge;
  private readonly runs: Gauge;

  constructor(registry: Registry, folder: string, maxBytes: number) {
    const named = (name: string, help: string): { name: string; help: string; registers: Registry[] } => ({
      name: PREFIX + name,
      help,
      registers: [registry],
    });
    this.appendFailures = new Counter(named('append_failures_total', 'Lines that could not be journalled.'));
    this.dropped = new Counter(named('runs_dropped_total', 'Runs that retention has dropped.'));
    this.size = new Gauge(named('size_bytes', 'The size of the runs, as retention counts it.'));
    this.runs = new Gauge({ ...named('runs', 'Runs in the journal, by state.'), labelNames: ['state'] });
    new Gauge(named('size_limit_bytes', 'The size that retention keeps the journal to.')).set(maxBytes);
    for (const [name, help, blocks] of [
      ['volume_free_bytes', "Free space on the journal's file system.", 'bavail'],
      ['volume_size_bytes', "The size of the journal's file system.", 'blocks'],
    ] as const) {
      const gauge: Gauge = new Gauge({
        ...named(name, help),
        async collect() {
          // A volume that is gone has no room, and must not take the other metrics with it.
          const volume = await statfs(folder).catch(() => undefined);
          gauge.set(volume ? volume[blocks] * volume.bsize : 0);
        },
      });
    }
  }

  swept({ dropped, kept }: Sweep): void {
    const finished = kept.filter(({ endedAt }) => endedAt !== undefined).length;
    this.dropped.inc(dropped);
    this.size.set(bytesOf(kept));
    this.runs.set({ state: 'finished' }, finished);
    this.runs.set({ state: 'unfinished' }, kept.length - finished);
  }
}
