import { messageOf } from '../../io/errors.js';
import type { LeaderContext } from '../context.js';
import { FORBIDDEN, unlessRefused } from '../kube/api.js';
import { Lease, type LeaseRecord } from '../kube/lease.js';
import { COORDINATOR_ANNOTATION, leaseName } from '../resources/names.js';

/** Claims that are made at about the same time share one read of a Lease. */
const SHARED_MS = 500;

interface Sighting {
  readonly renewTime: string | undefined;
  readonly goodUntil: number;
  readonly running: boolean;
}

/** Which shards have a leader. What a shard last said of its nodes is worth nothing once it has stopped. */
export class ShardRoster {
  private readonly sightings = new Map<string, Sighting>();
  private unsharded: { readonly until: number; readonly leader: Promise<string | undefined> } | undefined;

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

  /** Only a fresh answer says yes. It rejects if there is none. */
  async hasStopped(shard: string): Promise<boolean> {
    if (this.context.clock.elapsed() < (this.sightings.get(shard)?.goodUntil ?? 0)) return false;
    this.note(shard, await this.read(shard));
    return !this.isRunning(shard);
  }

  /** Who holds the Lease that has no shard in its name, unless that is a shard. It rejects if there is no answer. */
  unshardedLeader(): Promise<string | undefined> {
    const now = this.context.clock.elapsed();
    if (this.unsharded && now < this.unsharded.until) return this.unsharded.leader;
    const leader = this.read(undefined).then((record) => {
      const { holderIdentity = '' } = record?.spec ?? {};
      const coordinator = record?.metadata.annotations?.[COORDINATOR_ANNOTATION];
      return holderIdentity === '' || holderIdentity === coordinator ? undefined : holderIdentity;
    });
    this.unsharded = { until: now + SHARED_MS, leader };
    return leader;
  }

  private async look(shard: string): Promise<boolean> {
    const record = await this.read(shard).catch((error: unknown) => {
      this.context.log.debug("Cannot read a shard's Lease.", { of: shard, error: messageOf(error) });
      return undefined;
    });
    return this.note(shard, record);
  }

  /** The chart takes away the right to the Lease of a shard that it removes. */
  private read(shard: string | undefined): Promise<LeaseRecord | undefined> {
    const { api, clock, settings, term } = this.context;
    const lease = new Lease(api, clock, settings.lease.namespace, leaseName(settings.lease.name, shard));
    return unlessRefused(lease.read(term.signal), FORBIDDEN);
  }

  private note(shard: string, record: LeaseRecord | undefined): boolean {
    const { clock } = this.context;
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
