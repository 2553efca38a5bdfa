import { messageOf } from '../model/errors.js';
import type { LeaderContext } from './context.js';
import { Lease } from './kube/lease.js';
import { leaseName } from './names.js';

interface Sighting {
  readonly renewTime: string | undefined;
  readonly goodUntil: number;
  readonly running: boolean;
}

/** Which shards have a leader. What a shard last said of its nodes is worth nothing once it has stopped. */
export class ShardRoster {
  private readonly sightings = new Map<string, Sighting>();

  constructor(private readonly context: LeaderContext) {}

  /** Undefined stands for an operator without shards. */
  isRunning(shard: string | undefined): boolean {
    if (shard === this.context.settings.shard?.name) return true;
    return shard !== undefined && (this.sightings.get(shard)?.running ?? false);
  }

  /** Looks up the shards that have not been seen before. */
  async learn(shards: Iterable<string | undefined>): Promise<void> {
    for (const shard of new Set(shards)) {
      const known = shard === undefined || this.isRunning(shard) || this.sightings.has(shard);
      if (!known) await this.look(shard);
    }
  }

  /** Looks at each shard again, and tells whether any has started or stopped. */
  async refresh(): Promise<boolean> {
    const changes = await Promise.all([...this.sightings.keys()].map((shard) => this.look(shard)));
    return changes.includes(true);
  }

  private async look(shard: string): Promise<boolean> {
    const { api, clock, log, settings, term } = this.context;
    const lease = new Lease(api, clock, settings.lease.namespace, leaseName(settings.lease.name, shard));
    const record = await lease.read(term.signal).catch((error: unknown) => {
      log.debug("Cannot read a shard's Lease.", { lease: lease.name, error: messageOf(error) });
    });
    const before = this.sightings.get(shard);
    const { renewTime = before?.renewTime, leaseDurationSeconds = 0 } = record?.spec ?? {};
    let goodUntil = before?.goodUntil ?? 0;
    if (renewTime !== undefined && renewTime !== before?.renewTime) {
      // At first sight there is only the holder's clock to go by.
      const ageMs = before ? 0 : Math.max(0, clock.now().getTime() - Date.parse(renewTime));
      goodUntil = clock.elapsed() + leaseDurationSeconds * 1000 - ageMs;
    }
    const running = clock.elapsed() < goodUntil;
    this.sightings.set(shard, { renewTime, goodUntil, running });
    return running !== before?.running;
  }
}
