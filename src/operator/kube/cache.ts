import { ListWatch, type ListWatchOptions } from './list-watch.js';
import { asObject, keyOf, type KubeList, type KubeObject } from './objects.js';

export interface Versioned {
  readonly uid: string;
  readonly resourceVersion: string;
}

export interface CacheOptions<T> extends ListWatchOptions {
  /** Keeps what is needed of an object. Must not throw. */
  read: (object: KubeObject, before: T | undefined) => T;
  /** Told of each addition, change and deletion, after the cache holds it. */
  onChange: (before: T | undefined, after: T | undefined) => void;
  /** Told each time the cache becomes `current`. */
  onCurrent: () => void;
}

/** A copy of one kind of object, kept by list and watch. */
export class Cache<T extends Versioned> {
  private readonly objects = new Map<string, T>();
  /** Keys for which our own write is newer than anything the watch has delivered. */
  private readonly ahead = new Set<string>();
  private readonly source: ListWatch;

  constructor(private readonly options: CacheOptions<T>) {
    this.source = new ListWatch(options, {
      replace: (pages) => this.replace(pages),
      take: (object, deleted) => this.take(object, deleted),
      caughtUp: () => options.onCurrent(),
    });
  }

  /** False until the first list is complete, and from a fault until all that was missed has come. */
  get current(): boolean {
    return this.source.current;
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
    if (known ? !isNewer(object.metadata.resourceVersion, known.resourceVersion) : !created) return;
    this.ahead.add(key);
    this.store(key, this.options.read(object, known));
  }

  /** For a kind that the server no longer has. */
  clear(): void {
    for (const key of this.objects.keys()) this.store(key, undefined);
  }

  /** Keeps the cache until the signal aborts. It never rejects. */
  run(signal: AbortSignal): Promise<void> {
    return this.source.run(signal);
  }

  /** Nothing is changed until the last page is in: half a list must not look like deletions. */
  private async replace(pages: AsyncIterable<KubeList>): Promise<string> {
    const found = new Map<string, T>();
    let version = '';
    this.ahead.clear();
    for await (const { items, metadata } of pages) {
      version = metadata.resourceVersion;
      for (const object of items) {
        const key = keyOf(object.metadata);
        const known = this.objects.get(key);
        const unchanged =
          known?.uid === object.metadata.uid && known.resourceVersion === object.metadata.resourceVersion;
        found.set(key, unchanged ? known : this.options.read(object, known));
      }
    }
    // What we wrote while the pages came may be newer than they are.
    for (const key of this.ahead) {
      const written = this.objects.get(key);
      if (written && isNewer(written.resourceVersion, version)) found.set(key, written);
      else this.ahead.delete(key);
    }
    for (const key of this.objects.keys()) if (!found.has(key)) this.store(key, undefined);
    for (const [key, value] of found) this.store(key, value);
    return version;
  }

  private take(object: KubeObject, deleted: boolean): void {
    const key = keyOf(object.metadata);
    const known = this.objects.get(key);
    const { resourceVersion } = object.metadata;
    if (known && this.ahead.has(key) && isNewer(known.resourceVersion, resourceVersion)) return;
    this.ahead.delete(key);
    if (deleted) this.store(key, undefined);
    else if (known?.resourceVersion !== resourceVersion) this.store(key, this.options.read(object, known));
  }

  private store(key: string, value: T | undefined): void {
    const before = this.objects.get(key);
    if (value === before) return;
    if (value === undefined) this.objects.delete(key);
    else this.objects.set(key, value);
    this.options.onChange(before, value);
  }
}

/** The versions of one kind of object are decimal integers that only grow. */
function isNewer(a: string, b: string): boolean {
  return a.length === b.length ? a > b : a.length > b.length;
}
