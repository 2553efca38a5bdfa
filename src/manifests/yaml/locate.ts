/** Finds a path in a document's parser events. It runs only when a place is wanted. */
import { EVENT_ID, getScalarValue, type Event } from 'js-yaml';
import type { Path } from '../../model/config.js';

/** Gives the offset of the deepest part of a path that is written down. Aliases and `<<` are followed. */
export function offsetsIn(source: string, events: readonly Event[]): (path: Path) => number {
  const walker = new Walker(source, events);
  return (path) => {
    let [node, offset] = [1, startOf(events[1]) ?? 0];
    for (const step of path) {
      const child = walker.child(node, step);
      if (child === undefined) break;
      node = child.value;
      offset = startOf(events[child.key]) ?? offset;
    }
    return offset;
  };
}

function startOf(event: Event | undefined): number | undefined {
  if (event === undefined || event.type === EVENT_ID.POP || event.type === EVENT_ID.DOCUMENT)
    return undefined;
  const start =
    event.type === EVENT_ID.SCALAR ? event.valueStart : 'start' in event ? event.start : event.anchorStart;
  return start < 0 ? undefined : start;
}

/** Indexes of events. In a list, the item is its own key. */
interface Child {
  readonly key: number;
  readonly value: number;
}

/** A collection of this many events is gone through only once. */
const LONG = 200;

class Walker {
  private readonly long = new Map<number, number[]>();

  constructor(
    private readonly source: string,
    private readonly events: readonly Event[],
  ) {}

  child(index: number, step: string | number): Child | undefined {
    const node = this.resolve(index);
    const parts = this.parts(node);
    if (this.events[node]?.type === EVENT_ID.SEQUENCE) {
      const item = parts[Number(step)];
      return item === undefined ? undefined : { key: item, value: item };
    }
    const pairs = parts.flatMap((key, at) => (at % 2 === 0 ? [{ key, value: parts[at + 1] ?? key }] : []));
    const own = pairs.find(({ key }) => this.text(key) === step);
    if (own) return own;
    const merged = pairs
      .filter(({ key }) => this.text(key) === '<<')
      .flatMap(({ value }) => this.merged(value));
    return merged.map((mapping) => this.child(mapping, step)).find(Boolean);
  }

  private merged(index: number): number[] {
    const node = this.resolve(index);
    return this.events[node]?.type === EVENT_ID.SEQUENCE ? this.parts(node) : [node];
  }

  /** The first event of each node directly inside a collection. */
  private parts(index: number): number[] {
    const parts = this.long.get(index) ?? [];
    if (parts.length > 0 || !this.opens(index)) return parts;
    for (let at = index + 1, depth = 0; depth >= 0 && at < this.events.length; at++) {
      if (this.events[at]?.type === EVENT_ID.POP) depth--;
      else if (depth === 0) parts.push(at);
      if (this.opens(at)) depth++;
      if (at === index + LONG) this.long.set(index, parts);
    }
    return parts;
  }

  private opens(index: number): boolean {
    const type = this.events[index]?.type;
    return type === EVENT_ID.MAPPING || type === EVENT_ID.SEQUENCE;
  }

  private resolve(index: number): number {
    const alias = this.events[index];
    if (alias?.type !== EVENT_ID.ALIAS) return index;
    const name = this.anchor(alias);
    return this.events.findLastIndex(
      (event, at) => at < index && event.type !== EVENT_ID.ALIAS && this.anchor(event) === name,
    );
  }

  private anchor(event: Event): string | undefined {
    const has = 'anchorStart' in event && event.anchorStart >= 0;
    return has ? this.source.slice(event.anchorStart, event.anchorEnd) : undefined;
  }

  private text(index: number): string | undefined {
    const event = this.events[index];
    return event?.type === EVENT_ID.SCALAR ? getScalarValue(this.source, event) : undefined;
  }
}
