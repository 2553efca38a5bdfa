/** SHOW screens as tables. What is ambiguous, cut off or not understood is unread, never guessed. */
import { TABLES } from '../../../model/catalogue/index.js';
import { layersOf, MANAGER_TABLES, type Layer, type TableName } from '../../../model/table.js';
import { NEVER_SHOWN, type Read, type TableRead } from '../../../reconcile/port.js';
import { complaintIn, explain } from '../complaints.js';
import { OBJECTS } from '../qualifiers.js';
import { readCollections } from './collections.js';
import { ScreenError, type Screen } from './lines.js';
import { noTraps, readFilters, readInterfaces, readParameters, readTraps } from './manager.js';
import { noValue, readSystem } from './system.js';

export type { Screen };

const READERS: Readonly<Partial<Record<TableName, (screen: Screen) => Read>>> = {
  interfaces: readInterfaces,
  parameters: readParameters,
  collections: readCollections,
  traps: readTraps,
  errorFilters: readFilters,
};

/** These always have rows, so "no data" is a failure for them. */
const NEVER_EMPTY: readonly TableName[] = ['interfaces', 'parameters', 'collections'];

/** What the screens in HP's guide leave out. */
const OMITTED: Readonly<Partial<Record<TableName, readonly string[]>>> = { tsc: ['fillm'] };

/** `status` is `$STATUS` after the command, where that is known. */
export function readScreen(screen: Screen, layer: Layer, status = 1): TableRead {
  const { utility, table } = screen;
  const command = `${utility} SHOW ${OBJECTS[table]}`;
  const complaint = complaintIn(screen.text, status);
  const says = (...idents: string[]): boolean => idents.some((ident) => complaint.idents.includes(ident));
  const isProcess = !MANAGER_TABLES.some((name) => name === table);
  const none = !NEVER_EMPTY.includes(table) && (says('NODATA') || (isProcess && says('NOT_VALID')));
  const old = isProcess && says('OLDDATA', 'INACTDATA');

  const expected = [...(none ? ['NODATA', 'NOT_VALID'] : []), 'OLDDATA', 'INACTDATA', 'FAIL', 'WARN'];
  const excused = (none || old) && complaint.failures.every(({ ident }) => expected.includes(ident));
  if (complaint.failed && !excused) {
    const reason = `${command} failed: ${explain(complaint, 'ACMS$MGMT_READ')}`;
    return { kind: 'unread', reason, ...(complaint.barsAll ? { unreachable: true } : {}) };
  }
  if (none && !hasBody(screen)) return table === 'traps' ? noTraps(screen) : { kind: 'read', rows: [] };

  try {
    return completed(READERS[table]?.(screen) ?? readSystem(screen, layer, old), table, layer);
  } catch (error) {
    if (!(error instanceof ScreenError)) throw error;
    return {
      kind: 'unread',
      reason: `the screen of ${command} cannot be read: ${error.message}`,
      garbled: true,
    };
  }
}

function hasBody({ text }: Screen): boolean {
  return /^ *---/m.test(text);
}

/** Refuses a row that is there twice, and gives a reason for exactly the fields that some row lacks. */
function completed({ unreadFields: doubts, ...read }: Read, table: TableName, layer: Layer): Read {
  const keys = new Set<string>();
  for (const { key } of read.rows) {
    if (keys.has(key)) throw new ScreenError(`it shows ${key === '' ? table : key} twice`);
    keys.add(key);
  }
  const fields = TABLES[table].fields.filter((field) => layersOf(field).includes(layer));
  const missing = fields.filter(({ name }) => read.rows.some(({ values }) => !(name in values)));
  if (missing.length === 0) return read;
  if (read.rows.every(({ values }) => Object.keys(values).length === 0) && NEVER_EMPTY.includes(table)) {
    throw new ScreenError('it shows no values');
  }
  const reasons = missing.map(({ name }) => {
    const doubt = doubts?.[name];
    const omitted = OMITTED[table]?.includes(name) === true && (doubt ?? noValue(layer)) === noValue(layer);
    return [name, omitted ? NEVER_SHOWN : (doubt ?? 'the screen does not show it')] as const;
  });
  return { ...read, unreadFields: Object.fromEntries(reasons) };
}
