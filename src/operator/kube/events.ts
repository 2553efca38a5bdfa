import { randomUUID } from 'node:crypto';
import { digest } from '../../data/digest.js';
import { messageOf } from '../../io/errors.js';
import type { Log } from '../../io/log.js';
import type { Clock } from '../../runtime/clock.js';
import { clip } from '../../text/words.js';
import { ApiError, CONFLICT, FORBIDDEN, NOT_FOUND, unlessRefused, type KubeApi } from './api.js';
import { EVENTS, pathOf, type Metadata, type Resource } from './objects.js';

/** A change to a large fleet must not flood the API server. What is dropped is still in the log. */
export const EVENT_BURST = 100;
const EVENTS_PER_SECOND = 5;
const MAX_MESSAGE = 1024;
/** Leaves room for a suffix within the 253 characters of a name. */
const MAX_NAME_PREFIX = 200;

/** How many Events are remembered, so that one which recurs can be counted instead of made again. */
const MAX_SERIES = 4096;

interface Series {
  readonly name: string;
  readonly count: number;
}

export interface Notice {
  type: 'Normal' | 'Warning';
  reason: string;
  message: string;
  /** It repeats the last one of its reason even if the message differs. */
  recurring?: boolean;
}

export type Subject = Pick<Metadata, 'name' | 'namespace' | 'uid'>;

export interface RecorderContext {
  api: KubeApi;
  settings: { identity: string };
  metrics: { droppedEvents: { inc(): void } };
  clock: Clock;
  log: Log;
}

/** Logs notices about one kind of object and sends them as Events, in the background. One that recurs raises a count. */
export class EventRecorder {
  /** Each type has its own allowance, so that a wave of changes cannot crowd out a warning. */
  private readonly allowance = {
    Normal: { left: EVENT_BURST, at: 0 },
    Warning: { left: EVENT_BURST, at: 0 },
  };
  /** The least recently used first. Undefined: the last one was not recorded. */
  private readonly series = new Map<string, Promise<Series | undefined>>();
  private readonly sending = new Set<Promise<unknown>>();

  constructor(
    private readonly context: RecorderContext,
    private readonly resource: Resource,
  ) {}

  record(subject: Subject, notice: Notice, signal: AbortSignal): void {
    const { log, metrics } = this.context;
    const { name, namespace } = subject;
    const about = { kind: this.resource.kind, namespace, name, reason: notice.reason };
    log[notice.type === 'Normal' ? 'info' : 'warn'](notice.message, about);
    if (!this.spend(notice.type)) {
      metrics.droppedEvents.inc();
      return;
    }
    const key = digest([subject.uid, notice.type, notice.reason, notice.recurring ? '' : notice.message]);
    const sent = Promise.resolve(this.series.get(key))
      .then((last) => this.send(subject, notice, last, signal))
      .catch((error: unknown) => {
        metrics.droppedEvents.inc();
        const ending = error instanceof ApiError && error.causes.includes('NamespaceTerminating');
        if (!signal.aborted && !ending)
          log.warn('Cannot record an event.', { ...about, error: messageOf(error) });
        return undefined;
      })
      .finally(() => this.sending.delete(sent));
    this.sending.add(sent);
    this.series.delete(key);
    const [oldest = key] = this.series.set(key, sent).keys();
    if (this.series.size > MAX_SERIES) this.series.delete(oldest);
  }

  async flush(): Promise<void> {
    await Promise.all(this.sending);
  }

  /** An Event that has expired, or that our role may not patch, is made anew. */
  private async send(
    subject: Subject,
    notice: Notice,
    last: Series | undefined,
    signal: AbortSignal,
  ): Promise<Series> {
    const { api, clock } = this.context;
    if (last) {
      const count = last.count + 1;
      const fields = {
        count,
        lastTimestamp: clock.now().toISOString(),
        message: clip(notice.message, MAX_MESSAGE),
      };
      const body = Object.entries(fields).map(([field, value]) => ({ op: 'add', path: `/${field}`, value }));
      const path = pathOf(EVENTS, subject.namespace, last.name);
      const answer = await unlessRefused(
        api.send({ method: 'PATCH', path, body }, signal),
        NOT_FOUND,
        FORBIDDEN,
      );
      if (answer !== undefined) return { name: last.name, count };
    }
    const name = `${subject.name.slice(0, MAX_NAME_PREFIX).replace(/[.-]+$/, '')}.${randomUUID()}`;
    const body = { ...this.event(subject, notice), metadata: { name } };
    // A request that was sent again can meet its own first copy.
    await unlessRefused(
      api.send({ method: 'POST', path: pathOf(EVENTS, subject.namespace), body }, signal),
      CONFLICT,
    );
    return { name, count: 1 };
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
    return {
      apiVersion: EVENTS.apiVersion,
      kind: EVENTS.kind,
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
