import type { Clock } from '../../runtime/clock.js';
import { NOT_FOUND, unlessRefused, type KubeApi } from './api.js';
import { asObject, LEASES, pathOf, shapes, type Metadata } from './objects.js';

export interface LeaseSpec {
  holderIdentity?: string;
  leaseDurationSeconds?: number;
  acquireTime?: string;
  renewTime?: string;
  leaseTransitions?: number;
}

export interface LeaseRecord {
  metadata: Metadata;
  spec: LeaseSpec;
}

const isSpec = shapes.compile<LeaseSpec>({
  type: 'object',
  properties: {
    holderIdentity: { type: 'string' },
    leaseDurationSeconds: { type: 'integer' },
    acquireTime: { type: 'string' },
    renewTime: { type: 'string' },
    leaseTransitions: { type: 'integer' },
  },
});

/** One Lease. Its age is measured on our own clock, because the holder's may be wrong. */
export class Lease {
  private seen: { renewal: string; at: number } | undefined;

  constructor(
    private readonly api: KubeApi,
    private readonly clock: Clock,
    readonly namespace: string,
    readonly name: string,
  ) {}

  /** How long the Lease has looked as it did at the last `read`. A missing one ages too. */
  get unchangedMs(): number {
    return this.seen ? this.clock.elapsed() - this.seen.at : 0;
  }

  async read(signal: AbortSignal): Promise<LeaseRecord | undefined> {
    const path = pathOf(LEASES, this.namespace, this.name);
    const answer = await unlessRefused(this.api.send({ method: 'GET', path }, signal), NOT_FOUND);
    const record = answer === undefined ? undefined : toRecord(answer);
    const renewal = `${record?.spec.holderIdentity ?? ''} ${record?.spec.renewTime ?? ''}`;
    if (this.seen?.renewal !== renewal) this.seen = { renewal, at: this.clock.elapsed() };
    return record;
  }

  /** Replaces `before`, or creates the Lease. It is refused with 409 if another write came first. */
  async write(
    before: LeaseRecord | undefined,
    spec: LeaseSpec,
    signal: AbortSignal,
    annotations = before?.metadata.annotations,
  ): Promise<LeaseRecord> {
    const { apiVersion, kind } = LEASES;
    const body = { apiVersion, kind, metadata: { name: this.name, ...before?.metadata, annotations }, spec };
    const path = pathOf(LEASES, this.namespace, before && this.name);
    return toRecord(await this.api.send({ method: before ? 'PUT' : 'POST', path, body }, signal));
  }
}

function toRecord(answer: unknown): LeaseRecord {
  const { metadata, spec } = asObject(answer);
  return { metadata, spec: isSpec(spec) ? spec : {} };
}

/** Lease times must have exactly six decimal places. */
export function microTime(time: Date): string {
  return time.toISOString().replace('Z', '000Z');
}
