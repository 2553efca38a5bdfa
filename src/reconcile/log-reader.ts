/** Reads a node's log from where the last read ended, paging as the guide's section 6.6.1 does. */
import type { LogName, LogRecord } from '../model/log-records.js';
import type { LogPage, Monitor, Unread } from './port.js';

/** Records in one read. Each page of about 20 is a call, during which the manager serves nobody else. */
export const MAX_RECORDS_READ = 100_000;

/** Where the guide's own example starts. */
export const BEGINNING = '01-JAN-1998 00:00:00.00';
const FIRST_CALL = -1;

const STUCK =
  'the node says that there is more, and sends nothing new; a page must hold two records, so check that max_rpc_return_recs is more than 1';
const TOO_LONG = `only ${MAX_RECORDS_READ.toLocaleString('en')} records were read, and the newest are missing; give a later --since`;
const WAS_RESET =
  'the log was reset; records that came just before that, if any, are in the previous version of the file on the node';
const WENT_BACK = "the node's clock was set back; records of the time that it repeated may be missing";

export interface LogListener {
  /** Each record once, in the order of the file. */
  readonly records: (records: readonly LogRecord[]) => void;
  /** Something that may have cost records. */
  readonly warn: (message: string) => void;
}

export class LogReader {
  /** Whether the node has answered yet. */
  hasBegun = false;
  /** The latest record that was passed on. */
  #last: LogRecord | undefined;

  /** `since` is a time as OpenVMS writes it. */
  constructor(
    private readonly monitor: Monitor,
    private readonly log: LogName,
    private since = BEGINNING,
  ) {}

  /** Reads to the end of the log, or says why not. After a failure, the next call carries on where this one broke off. */
  async read(listener: LogListener, signal: AbortSignal): Promise<Unread | undefined> {
    for (let total = 0; total < MAX_RECORDS_READ;) {
      const page = await this.#nextPage(listener, signal);
      if (page.kind === 'unread') return page;
      this.hasBegun = true;
      const before = this.#last;
      if (!this.#advance(page.records)) listener.warn(WENT_BACK);
      if (page.records.length > 0) listener.records(page.records);
      if (!page.more) return undefined;
      if (this.#last === before) return { kind: 'unread', reason: STUCK };
      total += page.records.length;
    }
    return { kind: 'unread', reason: TOO_LONG };
  }

  /** The node starts a page with the last record of the one before. That is dropped, but only if it is that record. */
  async #nextPage({ warn }: LogListener, signal: AbortSignal): Promise<LogPage | Unread> {
    const last = this.#last;
    const ask = (since: string, duplicate: number): Promise<LogPage | Unread> =>
      this.monitor.logPage({ log: this.log, since, duplicate }, signal);
    if (!last) return ask(this.since, FIRST_CALL);
    // In a new file, the records of the same time are counted from the start again.
    let page: LogPage | Unread = { kind: 'read', records: [], more: false };
    for (const duplicate of [last.duplicate, FIRST_CALL]) {
      page = await ask(last.stamp, duplicate);
      if (page.kind === 'unread') return page;
      const repeated = page.records.findIndex((record) => isSame(record, last));
      if (repeated >= 0) return { ...page, records: page.records.slice(repeated + 1) };
    }
    warn(WAS_RESET);
    [this.#last, this.since] = [undefined, last.stamp];
    return page;
  }

  /** Never moves back, or the node would send again what it has sent. False if a record was out of order. */
  #advance(records: readonly LogRecord[]): boolean {
    let ordered = true;
    for (const record of records) {
      if (this.#last && record.time < this.#last.time) ordered = false;
      else this.#last = record;
    }
    return ordered;
  }
}

/** A record can have gained a line since it was read. */
function isSame(a: LogRecord, b: LogRecord): boolean {
  return (
    a.time === b.time &&
    a.duplicate === b.duplicate &&
    (a.text.startsWith(b.text) || b.text.startsWith(a.text))
  );
}
