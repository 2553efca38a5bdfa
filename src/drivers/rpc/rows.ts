/** Turns the records of a reply into the rows of one layer. */
import { TABLES } from '../../model/catalogue/index.js';
import { makeRow, type Row } from '../../model/rows.js';
import { layersOf, type Target } from '../../model/table.js';
import type { Value, XdrType } from '../../oncrpc/index.js';
import { attempt, BindError, type BoundCall } from './binding.js';
import { columnReader, integerAt, keywordReader, type Reader, ReplyError, textAt } from './columns.js';
import {
  CALLS,
  INTERFACES,
  PLUMBING,
  readName,
  RECORD_STATES,
  RUNNING_STATES,
  STATES,
  wireName,
} from './vocabulary.js';

/** Notes in `unread` why it leaves a field out. Returns undefined for an empty slot. */
type RowReader = (record: Value, unread: Record<string, string>) => Row | undefined;

export interface BoundRows {
  readonly read: RowReader;
  /** The fields that the IDL lacks, each with the reason. */
  readonly unbound: Readonly<Record<string, string>>;
}

interface NamedReader {
  readonly name: string;
  readonly reader: Reader;
}

export function bindRows(call: BoundCall, type: XdrType, target: Target): BoundRows {
  const { table, layer } = target;
  if (table === 'interfaces') return { read: interfaceReader(call, type), unbound: {} };
  const keys = keyReaders(call, type, target);
  const fields: NamedReader[] = [];
  const unbound: Record<string, string> = {};
  for (const field of TABLES[table].fields.filter((one) => layersOf(one).includes(layer))) {
    const reader = attempt(() => columnReader(call, type, field, readName(table, field, layer)));
    if (reader instanceof BindError) unbound[field.name] = reader.message;
    else fields.push({ name: field.name, reader });
  }
  const isEmptySlot = emptySlotTest(call, type, target);
  const withProcess = processReader(call, type, target);
  const read: RowReader = (record, unread) => {
    if (isEmptySlot(record)) return undefined;
    const id: Record<string, string> = {};
    for (const { name, reader } of keys) id[name] = reader(record);
    const values: Record<string, string> = {};
    for (const { name, reader } of fields) readField(name, reader, record, values, unread);
    return withProcess(makeRow(table, id, values), record);
  };
  return { read, unbound };
}

function readField(
  name: string,
  reader: Reader,
  record: Value,
  values: Record<string, string>,
  unread: Record<string, string>,
): void {
  try {
    values[name] = reader(record);
  } catch (error) {
    if (!(error instanceof ReplyError || error instanceof BindError)) throw error;
    unread[name] = error.message;
  }
}

/** Names keep the node's spelling, so that a write addresses the row that was read. */
function keyReaders(call: BoundCall, type: XdrType, { table }: Target): NamedReader[] {
  return TABLES[table].keys.map((column) => {
    const names = wireName(table, column);
    if (column.type.kind !== 'text')
      return { name: column.name, reader: columnReader(call, type, column, names) };
    const leaf = call.field(type, names, 'text');
    return { name: column.name, reader: (record) => textAt(record, leaf) };
  });
}

function emptySlotTest(call: BoundCall, type: XdrType, { table }: Target): (record: Value) => boolean {
  if (!CALLS[table].pagedBy) return () => false;
  // A deleted row may keep its name, so only the length can tell.
  const length = call.field(type, PLUMBING.nameLength, 'integer');
  return (record) => integerAt(record, length) <= 0;
}

function processReader(call: BoundCall, type: XdrType, { table }: Target): (row: Row, record: Value) => Row {
  const { process } = CALLS[table];
  if (!process) return (row) => row;
  const stateOf = keywordReader(
    call.protocol,
    call.field(type, PLUMBING.recordState, 'integer'),
    RECORD_STATES,
  );
  const accountAt = process.account && call.field(type, process.account, 'text');
  return (row, record) => {
    const account = accountAt && textAt(record, accountAt).toUpperCase();
    return { ...row, ...(stateOf(record) === 'inactive' && { stale: true }), ...(account && { account }) };
  };
}

/** Each interface is a record on the wire, and a field of the one row in the catalogue. */
function interfaceReader(call: BoundCall, type: XdrType): RowReader {
  const { protocol } = call;
  const nameOf = keywordReader(protocol, call.field(type, PLUMBING.interfaceType, 'integer'), INTERFACES);
  const stateOf = keywordReader(protocol, call.field(type, PLUMBING.interfaceState, 'integer'), STATES);
  const running = call.field(type, PLUMBING.runningState, 'integer');
  for (const name of Object.values(RUNNING_STATES)) protocol.constant(name);
  return (record, unread) => {
    const name = nameOf(record);
    const values: Record<string, string> = {};
    readField(name, stateOf, record, values, unread);
    const fault =
      values[name] === 'enabled' && protocol.wordsOf(RUNNING_STATES).get(integerAt(record, running));
    const row = makeRow('interfaces', {}, values);
    return fault ? { ...row, faults: { [name]: fault } } : row;
  };
}
