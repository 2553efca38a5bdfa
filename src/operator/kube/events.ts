import { randomUUID } from 'node:crypto';
import { messageOf } from '../../io/errors.js';
import type { Log } from '../../io/log.js';
import type { Clock } from '../../runtime/clock.js';
import { clip } from '../../text/words.js';
import type { KubeApi } from './api.js';
import { EVENTS, pathOf, type Metadata, type Resource } from './objects.js';

/** A change to a large fleet must not flood the API server. What is dropped is still in the log. */
export const EVENT_BURST = 100;
const EVENTS_PER_SECOND = 5;
const MAX_MESSAGE = 1024;
/** Leaves room for a suffix within the 253 characters of a name. */
const MAX_NAME_PREFIX = 200;

export interface Notice {
  type: 'Normal' | 'Warning';
  reason: string;
  message: string;
}

export type Subject = Pick<Metadata, 'name' | 'namespace' | 'uid'>;

export interface RecorderContext {
  api: KubeApi;
  settings: { identity: string };
  metrics: { droppedEvents: { inc(): void } };
  clock: Clock;
  log: Log;
}

/** Logs notices about one kind of object and sends them as Events, in the background and at most once. */
export class EventRecorder {
  /** Each type has its own allowance, so that a wave of changes cannot crowd out a warning. */
  private readonly allowance = {
    Normal: { left: EVENT_BURST, at: 0 },
    Warning: { left: EVENT_BURST, at: 0 },
  };
  private readonly sending = new Set<Promise<unknown>>();

  constructor(
    private readonly context: RecorderContext,
    private readonly resource: Resource,
  ) {}

  record(subject: Subject, notice: Notice, signal: AbortSignal): void {
    const { api, log, metrics } = this.context;
    const { name, namespace } = subject;
    const about = { kind: this.resource.kind, namespace, name, reason: notice.reason };
    log[notice.type === 'Normal' ? 'info' : 'warn'](notice.message, about);
    if (!this.spend(notice.type)) {
      metrics.droppedEvents.inc();
      return;
    }
    const sent = api
      .send({ method: 'POST', path: pathOf(EVENTS, namespace), body: this.event(subject, notice) }, signal)
      .catch((error: unknown) => {
        metrics.droppedEvents.inc();
        if (!signal.aborted) log.warn('Cannot record an event.', { ...about, error: messageOf(error) });
      })
      .finally(() => this.sending.delete(sent));
    this.sending.add(sent);
  }

  async flush(): Promise<void> {
    await Promise.all(this.sending);
  }

  private spend(type: Notice['type']): boolean {
    const bucket = this.allowance[type];
    const now = this.context.clock.elapsed();
    bucket.left = Math.min(EVENT_BURST, bucket.left + ((now - bucket.at) / 1000) * EVENTS_PER_SECOND);
    bucket.at = now;
    if (bucket.left < 1) return false;
    bucket.left--;
    return true;
  }

  private event({ name, namespace, uid }: Subject, { type, reason, message }: Notice): object {
    const { settings, clock } = this.context;
    const { apiVersion, kind } = this.resource;
    const time = clock.now().toISOString();
    const prefix = name.slice(0, MAX_NAME_PREFIX).replace(/[.-]+$/, '');
    return {
      apiVersion: EVENTS.apiVersion,
      kind: EVENTS.kind,
      metadata: { name: `${prefix}.${randomUUID()}` },
      involvedObject: { apiVersion, kind, name, namespace, uid },
      type,
      reason,
      message: clip(message, MAX_MESSAGE),
      count: 1,
      firstTimestamp: time,
      lastTimestamp: time,
      source: { component: 'acms-operator' },
      reportingComponent: 'acms-operator',
      reportingInstance: settings.identity,
    };
  }
}
