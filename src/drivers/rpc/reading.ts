/** Reading one table: the calls, their pages, and the rows that come of them. */
import { TABLES } from '../../model/catalogue/index.js';
import { startsAs } from '../../model/quotas.js';
import { makeRow, type Row } from '../../model/rows.js';
import type { Layer, TableName, Values } from '../../model/table.js';
import type { Callable, Value, XdrType } from '../../oncrpc/index.js';
import type { Read } from '../../reconcile/port.js';
import { type BoundCall, boundOnce, type Protocol } from './binding.js';
import { ReplyError } from './columns.js';
import { bindRecords, type Records } from './records.js';
import { bindReply, openReply } from './reply.js';
import { Request } from './request.js';
import { bindRows, type BoundRows } from './rows.js';
import { describeStatus, type Status } from './statuses.js';
import { CALLS } from './vocabulary.js';

/** Slots of a paged table, empty ones included. */
export const MAX_SLOTS = 10_000;

export type Send = (procedure: Callable, argument: Value) => Promise<Value>;

/** The node answered a read with a reason instead of data. */
export class StatusError extends ReplyError {
  constructor(readonly status: Status) {
    super(describeStatus(status, 'ACMS$MGMT_READ'));
  }
}

interface Layout {
  readonly records: Records;
  readonly rows: (layer: Layer) => BoundRows;
}

/** What one call brought. The records of ACMS's own settings hold both layers. */
export interface Page {
  readonly layout: Layout;
  readonly records: readonly Value[];
}

export class TableReader {
  readonly #call: BoundCall;
  readonly #success: Layout;

  /** Throws a BindError if the table cannot be read at all through this IDL. */
  constructor(
    protocol: Protocol,
    private readonly table: TableName,
  ) {
    this.#call = protocol.call(CALLS[table].read);
    const data = bindReply(this.#call);
    if (!data) throw this.#call.unusable('returns no data');
    this.#success = this.#layoutOf(data);
    this.#success.rows('active');
    this.#argumentFrom(0);
  }

  /** Each arm of a reply may have a type of its own. */
  readonly #layoutOf = boundOnce((data: XdrType): Layout => {
    const { table } = this;
    const many = TABLES[table].rows !== 'single' || table === 'interfaces' || table === 'cp';
    const records = bindRecords(this.#call, data, many);
    return {
      records,
      rows: boundOnce((layer: Layer) => bindRows(this.#call, records.type, { table, layer })),
    };
  });

  readonly #argumentFrom = boundOnce((slot: number): Value => {
    const { selectors = [], pagedBy } = CALLS[this.table];
    const request = new Request(this.#call);
    for (const name of selectors) request.set([name], '*');
    if (pagedBy) request.set([pagedBy], slot);
    return request.finish();
  });

  /** The fields of a layer that the IDL lacks, each with the reason. */
  unbound(layer: Layer): Values {
    return this.#success.rows(layer).unbound;
  }

  /** The whole table, or an error: never a part of it. */
  async fetch(send: Send): Promise<Page[]> {
    const { pagedBy, process } = CALLS[this.table];
    const pages: Page[] = [];
    for (let slot = 0; slot <= MAX_SLOTS;) {
      const { status, data } = openReply(
        this.#call,
        await send(this.#call.procedure, this.#argumentFrom(slot)),
      );
      if (process && status.name === 'NOT_VALID' && TABLES[this.table].rows === 'single') return [];
      // Of a process, a warning says that some rows are stale. Of another table, it says that something is amiss.
      const sound = status.name === 'SUCCESS' || (process && status.name === 'WARN');
      if (!sound && status.name !== 'NOMORE_DATA') throw new StatusError(status);
      if (!data) {
        if (sound) throw new ReplyError('the reply holds no data');
        return pages;
      }
      const layout = this.#layoutOf(data.type);
      const records = layout.records.of(data.value);
      pages.push({ layout, records });
      if (!pagedBy || !sound) return pages;
      if (records.length === 0)
        throw new ReplyError('the node sends empty pages, yet says that there are more');
      slot += records.length;
    }
    throw new ReplyError(`the table has more than ${MAX_SLOTS} slots`);
  }

  interpret(pages: readonly Page[], layer: Layer): Read {
    const unread: Record<string, string> = {};
    const rows = this.#settle(this.#rowsOf(pages, layer, unread), pages, unread);
    return Object.keys(unread).length > 0
      ? { kind: 'read', rows, unreadFields: unread }
      : { kind: 'read', rows };
  }

  #rowsOf(pages: readonly Page[], layer: Layer, unread: Record<string, string>): Row[] {
    const rows: Row[] = [];
    for (const { layout, records } of pages) {
      const { read, unbound } = layout.rows(layer);
      Object.assign(unread, unbound);
      for (const record of records) {
        const row = read(record, unread);
        if (row) rows.push(row);
      }
    }
    return rows;
  }

  /** Leaves one row for each key. */
  #settle(rows: Row[], pages: readonly Page[], unread: Record<string, string>): Row[] {
    if (this.table === 'interfaces') return [mergeInterfaces(rows, unread)];
    if (this.table === 'cp') return mergeProcesses(rows, this.#rowsOf(pages, 'stored', {}));
    if (this.table === 'parameters' && rows.length === 0) throw new ReplyError('the reply holds no data');
    const byKey = new Map<string, Row>();
    for (const row of rows) {
      const twin = byKey.get(row.key);
      if (twin && !twin.stale && !row.stale) {
        throw new ReplyError(
          `the node lists ${JSON.stringify(row.key)} twice; the table may have changed meanwhile`,
        );
      }
      if (!twin || twin.stale) byKey.set(row.key, row);
    }
    return [...byKey.values()];
  }
}

function mergeInterfaces(rows: readonly Row[], unread: Record<string, string>): Row {
  const values: Record<string, string> = {};
  let faults: Values | undefined;
  for (const row of rows) {
    Object.assign(values, row.values);
    if (row.faults) faults = { ...faults, ...row.faults };
  }
  for (const { name } of TABLES.interfaces.fields) {
    if (values[name] === undefined) unread[name] ??= 'the node does not list this interface';
  }
  const merged = makeRow('interfaces', {}, values);
  return faults ? { ...merged, faults } : merged;
}

/** One row for all command processes. If any of them runs on other values than are stored, it shows those. */
function mergeProcesses(rows: readonly Row[], stored: readonly Row[]): Row[] {
  const live = rows.filter((row) => !row.stale);
  const [first] = live;
  if (!first) return rows.slice(-1);
  const next = stored.find((row) => !row.stale)?.values ?? {};
  const values = Object.keys(first.values).flatMap((name) => {
    const value = (live.find((row) => !startsAs('cp', name, next[name], row.values[name])) ?? first).values[
      name
    ];
    return value === undefined ? [] : [[name, value] as const];
  });
  return [{ ...first, values: Object.fromEntries(values) }];
}
