/** The logs of many nodes as one. */
import type { LogRecord } from '../../model/log-records.js';
import { displayName, type Named } from '../../model/node.js';

export interface NodeRecord {
  readonly node: Named;
  readonly record: LogRecord;
}

/** The sort is stable, so the records of one node and one time stay in the order of its file. */
function byTime(a: NodeRecord, b: NodeRecord): number {
  if (a.record.time !== b.record.time || a.node === b.node) return a.record.time - b.record.time;
  return displayName(a.node) < displayName(b.node) ? -1 : 1;
}

/** Keeps the newest of the records that it is given, in whatever order the nodes answer. */
export class Newest {
  leftOut = 0;
  #records: NodeRecord[] = [];

  constructor(private readonly most: number) {}

  add(records: readonly NodeRecord[]): void {
    for (const record of records) this.#records.push(record);
    if (this.#records.length > 2 * this.most) this.#trim();
  }

  /** Oldest first. */
  take(): NodeRecord[] {
    this.#trim();
    return this.#records.splice(0);
  }

  #trim(): void {
    const surplus = Math.max(0, this.#records.length - this.most);
    this.#records = this.#records.sort(byTime).slice(surplus);
    this.leftOut += surplus;
  }
}
