/** SHOW INTERFACE, PARAMETER, TRAP and FILTER. */
import { TABLES } from '../../../model/catalogue/index.js';
import { makeRow, type Row } from '../../../model/rows.js';
import { fieldOf } from '../../../model/table.js';
import { numberOf } from '../../../model/values.js';
import type { Hint, Read } from '../../../reconcile/port.js';
import { cell, cells } from './cells.js';
import { readColumns, splitAtKeyword, type ColumnRow } from './columns.js';
import { notUnderstood, ScreenError, type Screen } from './lines.js';

const INTERFACES = { heading: /interface.*state/, rowStart: /^(?:rpc|snmp) /i };
const PARAMETERS = { heading: /parametervaluedefault/, rowStart: /^[a-z]+_\w+ [0-9A-F]+ /i };
const TRAPS = { heading: /name.*parameter.*min.*max/, rowStart: /^(?:\*|acc|cp|exc|mgr|qti|tsc) \S/i };
const FILTERS = { heading: /filteredmessagename/, rowStart: /^%?[\w$]+-\S/, rulerOptional: true };

/** As the rulers in HP's guide have them. */
const TRAP_NAME_WIDTHS = { ACMSCFG: 23, ACMSMGR: 11 };

export function readInterfaces(screen: Screen): Read {
  const values: Record<string, string> = {};
  const faults: Record<string, string> = {};
  for (const row of readColumns(screen, INTERFACES).rows) {
    const [name = '', enabled, running] = row.words.map(({ text }) => text.toLowerCase());
    const state = cell('interfaces', name, enabled);
    const whole = screen.utility === 'ACMSCFG' ? row.words.length === 2 : row.words.length > 3;
    if (state === undefined || !whole || name in values) throw notUnderstood(row);
    values[name] = state;
    if (state === 'enabled' && running === 'stopped') faults[name] = running;
  }
  const row = makeRow('interfaces', {}, values);
  return { kind: 'read', rows: [Object.keys(faults).length > 0 ? { ...row, faults } : row] };
}

/** A parameter that the catalogue lacks is passed over: a later ACMS may have more. */
export function readParameters(screen: Screen): Read {
  const values: Record<string, string> = {};
  const hints: Record<string, Hint> = {};
  for (const row of readColumns(screen, PARAMETERS).rows) {
    const [label = '', ...rest] = row.words.map(({ text }) => text);
    const name = label.toLowerCase();
    const numbers = rest.slice(0, 4);
    const whole =
      numbers.length >= (row.atEdge ? 2 : 4) && numbers.every((text) => /^-?[0-9A-F]+$/i.test(text));
    const runsOn = rest.some((text) => text.includes('_')) || /^\d+$/.test(rest[4] ?? '');
    if (!/^\w+$/.test(name) || !whole || runsOn || Object.hasOwn(values, name)) throw notUnderstood(row);

    const type = fieldOf(TABLES.parameters, name)?.type;
    if (type === undefined) continue;
    const [value, , min, max] = numbers.map((text) => cell('parameters', name, text));
    if (value === undefined) throw notUnderstood(row);
    values[name] = value;
    if (!row.atEdge && !/[^\t -~]/.test(row.text) && min !== undefined && max !== undefined) {
      hints[name] = { min: numberOf(type, min), max: numberOf(type, max), dynamic: rest.includes('(D)') };
    }
  }
  return { kind: 'read', rows: [makeRow('parameters', {}, values)], hints };
}

export function readTraps(screen: Screen): Read {
  const { rows, widths } = readColumns(screen, TRAPS);
  const traps = rows.map((row) => readTrap(row, screen));
  // SHOW TRAP has no /FULL. One name that overflows its column proves that none is cut to fit it.
  const longest = traps.reduce((most, { id }) => Math.max(most, id.name?.length ?? 0), 0);
  if (longest === widths[1]) {
    throw new ScreenError(`a name fills its column of ${longest} characters, so it may be cut short`);
  }
  return { kind: 'read', rows: traps, widths: { name: widths[1] ?? TRAP_NAME_WIDTHS[screen.utility] } };
}

/** An empty table that printed no ruler. */
export function noTraps({ utility }: Screen): Read {
  return { kind: 'read', rows: [], widths: { name: TRAP_NAME_WIDTHS[utility] } };
}

function readTrap(row: ColumnRow, { utility }: Screen): Row {
  const parts = splitAtKeyword(row, row.words, (word) => cell('traps', 'parameter', word) !== undefined);
  const [parameter, min, max, severity, ...alarms] = parts?.rest.map(({ text }) => text) ?? [];
  const key = cells('traps', { entity: parts?.entity, parameter });
  const values = cells('traps', { min, max, severity });
  const runsOn = alarms.length > (utility === 'ACMSMGR' ? 3 : 0);
  if (parts === undefined || key === undefined || values === undefined || runsOn) throw notUnderstood(row);
  return makeRow('traps', { ...key, name: parts.name }, values);
}

/** The code is bare hexadecimal here, though it is decimal wherever it is typed. */
export function readFilters(screen: Screen): Read {
  const rows = readColumns(screen, FILTERS).rows.map((row) => {
    const text = row.words.map((word) => word.text).join(' ');
    const [, name = '', hex] = /^([%\w$?-]*) ?\( ?([0-9A-F]{1,8}) ?\)$/i.exec(text) ?? [];
    const code = cell('errorFilters', 'code', hex && `%X${hex}`);
    if (code === undefined) throw notUnderstood(row);
    return makeRow('errorFilters', name === '' ? { code } : { code, name }, {});
  });
  return { kind: 'read', rows };
}
