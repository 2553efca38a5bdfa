import { messageOf } from '../../io/errors.js';
import type { Log } from '../../io/log.js';
import { backoff, jittered, pause, type Clock } from '../../runtime/clock.js';
import { withChildSignal } from '../../runtime/signals.js';
import { ApiError, GONE, NOT_FOUND, refusedWith, TOO_MANY_REQUESTS, type KubeApi } from './api.js';
import { asList, asObject, keyOf, pathOf, shapes, type KubeObject, type Resource } from './objects.js';

const PAGE_SIZE = 250;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 10_000;
const ROUTINE_FAILURES = 4;
/** The least time between two watches, for a server that ends each one at once. */
const WATCH_SPACING_MS = 500;

export interface Versioned {
  readonly uid: string;
  readonly resourceVersion: string;
}

export interface CacheOptions<T> {
  api: KubeApi;
  resource: Resource;
  /** Undefined watches every namespace. */
  namespace: string | undefined;
  labelSelector?: string;
  /** The server is asked to end each watch within this time. One that outlives it by half is taken for dead. */
  watchMs: number;
  clock: Clock;
  log: Log;
  /** Keeps what is needed of an object. Must not throw. */
  read: (object: KubeObject, before: T | undefined) => T;
  /** Told of each addition, change and deletion, after the cache holds it. */
  onChange: (before: T | undefined, after: T | undefined) => void;
  /** Told each time the cache becomes `current`. */
  onCurrent: () => void;
}

const isWatchEvent = shapes.compile<{ type: string; object: { metadata?: { resourceVersion?: string } } }>({
  type: 'object',
  required: ['type', 'object'],
  properties: { type: { type: 'string' }, object: { type: 'object' } },
});

/** A copy of one kind of object, kept by list and watch. After any fault it lists again, and so misses nothing. */
export class Cache<T extends Versioned> {
  private readonly objects = new Map<string, T>();
  /** Keys for which our own write is newer than anything the watch has delivered. */
  private readonly ahead = new Set<string>();
  private listed = false;

  constructor(private readonly options: CacheOptions<T>) {}

  /** False until the first list is complete, and from a fault until the next one is. */
  get current(): boolean {
    return this.listed;
  }

  get(key: string): T | undefined {
    return this.objects.get(key);
  }

  values(): Iterable<T> {
    return this.objects.values();
  }

  /** Takes in the answer to our own write, so that the next reader does not act on what was there before. */
  wrote(answer: unknown, created = false): void {
    const object = asObject(answer);
    const key = keyOf(object.metadata);
    const known = this.objects.get(key);
    if (known ? !isNewer(object.metadata, known) : !created) return;
    this.ahead.add(key);
    this.store(key, this.options.read(object, known));
  }

  /** Keeps the cache until the signal aborts. It never rejects. */
  async run(signal: AbortSignal): Promise<void> {
    const { clock, log, resource } = this.options;
    let failures = 0;
    let version: string | undefined;
    while (!signal.aborted) {
      const started = clock.elapsed();
      try {
        version = await this.watch(version ?? (await this.list(signal)), signal);
        failures = 0;
        await pause(clock, started + WATCH_SPACING_MS - clock.elapsed(), signal);
      } catch (error) {
        this.listed = false;
        version = undefined;
        if (error === signal.reason) return;
        failures = clock.elapsed() - started > LONGEST_RETRY_MS ? 1 : failures + 1;
        const advice = refusedWith(error, NOT_FOUND) ? ' Are the CRDs installed?' : '';
        // A healthy server gives these now and then, as when it has just started.
        const routine = refusedWith(error, GONE, TOO_MANY_REQUESTS) && failures <= ROUTINE_FAILURES;
        log[routine ? 'debug' : 'warn'](`Cannot watch ${resource.plural}.${advice}`, {
          error: messageOf(error),
        });
        await pause(clock, backoff(failures, FIRST_RETRY_MS, LONGEST_RETRY_MS), signal);
      }
    }
  }

  /** Nothing is changed until the last page is in: half a list must not look like deletions. */
  private async list(signal: AbortSignal): Promise<string> {
    const found = new Map<string, T>();
    let page: { resourceVersion: string; continue?: string } | undefined;
    do {
      const path = this.path({ limit: String(PAGE_SIZE), continue: page?.continue });
      const list = asList(await this.options.api.send({ method: 'GET', path }, signal));
      for (const object of list.items) {
        const key = keyOf(object.metadata);
        const known = this.objects.get(key);
        const unchanged =
          known?.uid === object.metadata.uid && known.resourceVersion === object.metadata.resourceVersion;
        found.set(key, unchanged ? known : this.options.read(object, known));
      }
      page = list.metadata;
    } while (page.continue);

    this.ahead.clear();
    for (const key of this.objects.keys()) if (!found.has(key)) this.store(key, undefined);
    for (const [key, value] of found) this.store(key, value);
    this.listed = true;
    this.options.onCurrent();
    return page.resourceVersion;
  }

  /** Follows one watch to its orderly end, and returns the version at which the next one starts. */
  private watch(from: string, signal: AbortSignal): Promise<string> {
    const { api, clock, watchMs } = this.options;
    const seconds = Math.ceil(jittered(watchMs) / 1000);
    const path = this.path({
      watch: 'true',
      allowWatchBookmarks: 'true',
      resourceVersion: from,
      timeoutSeconds: String(seconds),
    });
    return withChildSignal(signal, async (watch) => {
      const cancel = clock.after(seconds * 1500, () => watch.abort(new Error('the watch went silent')));
      try {
        let version = from;
        for await (const event of await api.stream(path, watch.signal)) version = this.take(event) ?? version;
        return version;
      } catch (error) {
        watch.signal.throwIfAborted();
        throw error;
      } finally {
        cancel();
      }
    });
  }

  private take(event: unknown): string | undefined {
    if (!isWatchEvent(event)) throw new Error('the watch sent something that is not an event');
    if (event.type === 'ERROR') throw new ApiError('watch', 500, event.object);
    if (event.type === 'BOOKMARK') return event.object.metadata?.resourceVersion;

    const object = asObject(event.object);
    const key = keyOf(object.metadata);
    const known = this.objects.get(key);
    const outrun = known !== undefined && this.ahead.has(key) && isNewer(known, object.metadata);
    if (!outrun) {
      this.ahead.delete(key);
      if (event.type === 'DELETED') this.store(key, undefined);
      else if (known?.resourceVersion !== object.metadata.resourceVersion) {
        this.store(key, this.options.read(object, known));
      }
    }
    return object.metadata.resourceVersion;
  }

  private store(key: string, value: T | undefined): void {
    const before = this.objects.get(key);
    if (value === before) return;
    if (value === undefined) this.objects.delete(key);
    else this.objects.set(key, value);
    this.options.onChange(before, value);
  }

  private path(query: Record<string, string | undefined>): string {
    const { resource, namespace, labelSelector } = this.options;
    const search = new URLSearchParams();
    for (const [name, value] of Object.entries({ ...query, labelSelector })) {
      if (value !== undefined) search.set(name, value);
    }
    return `${pathOf(resource, namespace)}?${search.toString()}`;
  }
}

/** The versions of one kind of object are decimal integers that only grow. */
function isNewer({ resourceVersion: a }: Versioned, { resourceVersion: b }: Versioned): boolean {
  return a.length === b.length ? a > b : a.length > b.length;
}
