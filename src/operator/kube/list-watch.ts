/** Follows one kind of object as client-go's reflector does: a list, then one watch after another. */
import { messageOf } from '../../io/errors.js';
import type { Log } from '../../io/log.js';
import { backoff, jittered, pause, type Clock } from '../../runtime/clock.js';
import { withChildSignal } from '../../runtime/signals.js';
import {
  ApiError,
  ConnectionError,
  GONE,
  NOT_FOUND,
  refusedWith,
  SERVER_ERROR,
  TOO_MANY_REQUESTS,
  type KubeApi,
} from './api.js';
import {
  asList,
  asObject,
  pathOf,
  shapes,
  type KubeList,
  type KubeObject,
  type Resource,
} from './objects.js';

const PAGE_SIZE = 250;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 10_000;
const LONGEST_RETRY_AFTER_MS = 300_000;
const ROUTINE_FAILURES = 4;
/** The least time between two watches. One that ends sooner, with nothing to tell, has failed. */
const WATCH_SPACING_MS = 500;
/** A resumed watch does not say when it has sent all that was missed. One this short, ended by the server, has. */
const CATCH_UP_S = 1;
const CATCH_UP_GRACE_MS = 10_000;
/** A server that was away for longer may have been restored from a backup, and would not say so to a watch. */
const RESUME_WITHIN_MS = 120_000;

export interface ListWatchOptions {
  api: KubeApi;
  resource: Resource;
  /** Undefined watches every namespace. */
  namespace: string | undefined;
  labelSelector?: string;
  /** Only the object of this name. RBAC can grant such a list and watch by `resourceNames`. */
  name?: string;
  /** The server is asked to end each watch within this time. One that outlives it by half is taken for dead. */
  watchMs: number;
  /** Told of each failure. True if the owner has dealt with it, and it need not be logged. Must not reject. */
  excuses?: (error: unknown, signal: AbortSignal) => Promise<boolean>;
  clock: Clock;
  log: Log;
}

export interface Follower {
  /** Takes in a whole list, and resolves to its version. */
  replace(pages: AsyncIterable<KubeList>): Promise<string>;
  take(object: KubeObject, deleted: boolean): void;
  /** Told each time that `current` becomes true. */
  caughtUp(): void;
}

const isWatchEvent = shapes.compile<{ type: string; object: { metadata?: { resourceVersion?: string } } }>({
  type: 'object',
  required: ['type', 'object'],
  properties: { type: { type: 'string' }, object: { type: 'object' } },
});

export class ListWatch {
  private inStep = false;
  /** Where the next watch starts. Undefined asks for a list. */
  private version: string | undefined;
  private answeredAt = 0;
  private pageSize = PAGE_SIZE;

  constructor(
    private readonly options: ListWatchOptions,
    private readonly follower: Follower,
  ) {}

  get current(): boolean {
    return this.inStep;
  }

  /** Goes on until the signal aborts. It never rejects. */
  async run(signal: AbortSignal): Promise<void> {
    const { clock } = this.options;
    let failures = 0;
    while (!signal.aborted) {
      const started = clock.elapsed();
      try {
        await this.watch(this.version ?? (await this.list(signal)), signal);
        failures = 0;
        await pause(clock, started + WATCH_SPACING_MS - clock.elapsed(), signal);
      } catch (error) {
        this.inStep = false;
        if (error === signal.reason) return;
        if (!this.mayResume(error)) this.version = undefined;
        failures = clock.elapsed() - started > LONGEST_RETRY_MS ? 1 : failures + 1;
        if (!(await this.options.excuses?.(error, signal))) this.report(error, failures);
        const asked = Math.min(
          error instanceof ApiError ? (error.retryAfterMs ?? 0) : 0,
          LONGEST_RETRY_AFTER_MS,
        );
        await pause(clock, Math.max(asked, backoff(failures, FIRST_RETRY_MS, LONGEST_RETRY_MS)), signal);
      }
    }
  }

  /** A list is the last thing that a busy server needs. */
  private mayResume(error: unknown): boolean {
    if (error instanceof ApiError) return error.busy;
    return (
      error instanceof ConnectionError && this.options.clock.elapsed() - this.answeredAt < RESUME_WITHIN_MS
    );
  }

  private report(error: unknown, failures: number): void {
    const { log, resource } = this.options;
    const advice = refusedWith(error, NOT_FOUND) ? ' Are the CRDs installed?' : '';
    // A healthy server gives these now and then, as when it has just started.
    const routine = refusedWith(error, GONE, TOO_MANY_REQUESTS) && failures <= ROUTINE_FAILURES;
    log[routine ? 'debug' : 'warn'](`Cannot watch ${resource.plural}.${advice}`, { error: messageOf(error) });
  }

  private async list(signal: AbortSignal): Promise<string> {
    this.version = await this.follower.replace(this.pages(signal));
    this.answeredAt = this.options.clock.elapsed();
    this.becomeCurrent();
    return this.version;
  }

  private async *pages(signal: AbortSignal): AsyncGenerator<KubeList> {
    let next: string | undefined;
    do {
      const path = this.path({ limit: String(this.pageSize), continue: next });
      const answer = await this.options.api.send({ method: 'GET', path }, signal).catch((error: unknown) => {
        // The list took so long that its start was forgotten. In as many pages, the next would too.
        if (refusedWith(error, GONE)) this.pageSize = Math.min(this.pageSize * 4, PAGE_SIZE ** 2);
        throw error;
      });
      const page = asList(answer);
      yield page;
      next = page.metadata.continue;
    } while (next);
  }

  /** Follows one watch to its orderly end. */
  private async watch(from: string, signal: AbortSignal): Promise<void> {
    const { clock, watchMs } = this.options;
    const seconds = this.inStep ? Math.ceil(jittered(watchMs) / 1000) : CATCH_UP_S;
    const path = this.path({
      watch: 'true',
      allowWatchBookmarks: 'true',
      resourceVersion: from,
      timeoutSeconds: String(seconds),
    });
    const started = clock.elapsed();
    const events = await this.follow(path, this.inStep ? seconds * 1500 : CATCH_UP_GRACE_MS, signal);
    const brief = clock.elapsed() - started < WATCH_SPACING_MS;
    if (brief && events === 0) throw new ConnectionError('the watch ended at once');
    // With so many events, its time may have run out before they did.
    if (!this.inStep && !brief && events < PAGE_SIZE) this.becomeCurrent();
  }

  /** Resolves to the number of events. */
  private follow(path: string, limitMs: number, signal: AbortSignal): Promise<number> {
    const { api, clock } = this.options;
    return withChildSignal(signal, async (watch) => {
      const cancel = clock.after(limitMs, () => watch.abort(new ConnectionError('the watch went silent')));
      let events: AsyncIterable<unknown> | undefined;
      let count = 0;
      try {
        events = await api.stream(path, watch.signal);
        for await (const event of events) {
          this.take(event);
          count++;
        }
        return count;
      } catch (error) {
        watch.signal.throwIfAborted();
        throw error;
      } finally {
        cancel();
        if (events && !watch.signal.aborted) this.answeredAt = clock.elapsed();
      }
    });
  }

  private take(event: unknown): void {
    if (!isWatchEvent(event)) throw new Error('the watch sent something that is not an event');
    if (event.type === 'ERROR') throw new ApiError('watch', SERVER_ERROR, event.object);
    if (event.type !== 'BOOKMARK') this.follower.take(asObject(event.object), event.type === 'DELETED');
    this.version = event.object.metadata?.resourceVersion || this.version;
    this.answeredAt = this.options.clock.elapsed();
  }

  private becomeCurrent(): void {
    this.inStep = true;
    this.follower.caughtUp();
  }

  private path(query: Record<string, string | undefined>): string {
    const { resource, namespace, labelSelector, name } = this.options;
    const fieldSelector = name && `metadata.name=${name}`;
    const search = new URLSearchParams();
    for (const [key, value] of Object.entries({ ...query, labelSelector, fieldSelector })) {
      if (value !== undefined) search.set(key, value);
    }
    return `${pathOf(resource, namespace)}?${search.toString()}`;
  }
}
