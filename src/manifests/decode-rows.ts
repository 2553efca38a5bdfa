/** The tables of a config's `spec` to rows of canonical values. */
import { dataOf, isData, listOf, valueAt, type Data } from '../data/parsed.js';
import { TABLES } from '../model/catalogue/index.js';
import type { DeclaredRow, Path } from '../model/config.js';
import { rowKey } from '../model/rows.js';
import { MANAGER_TABLES, SYSTEM_TABLES, type Column, type Table, type Values } from '../model/table.js';
import { acceptable, expectation } from '../model/values.js';
import { pathText, type Complain } from './problem.js';
import { badValue } from './schema/check.js';

/** Where a row stands in the document. */
interface Site {
  readonly table: Table;
  readonly path: Path;
  readonly valuesPath: Path;
  /** Key columns that come from an enclosing row. */
  readonly inherited?: Values;
}

export function decodeRows(document: Data, complain: Complain): DeclaredRow[] {
  const first = new Map<string, DeclaredRow>();
  return sitesIn(document).flatMap((site) => {
    const row = decodeRow(document, site, complain);
    if (row === undefined) return [];
    const twin = first.get(`${row.table} ${row.key}`);
    if (twin) complain(row.path, `declares ${row.key} again, after ${pathText(twin.path)}; keep one`);
    else first.set(`${row.table} ${row.key}`, row);
    return [row];
  });
}

function sitesIn(document: Data): Site[] {
  const items = (path: Path): Path[] => listOf(valueAt(document, path)).map((_, index) => [...path, index]);
  const flat = (table: Table, path: Path): Site[] =>
    (table.rows === 'single' ? [path] : items(path)).map((at) => ({ table, path: at, valuesPath: at }));
  const running = (table: Table, path: Path): Site => ({ table, path, valuesPath: [...path, 'settings'] });
  return [
    ...MANAGER_TABLES.flatMap((name) => flat(TABLES[name], ['spec', name])),
    ...SYSTEM_TABLES.flatMap((name) => flat(TABLES[name], ['spec', 'system', name])),
    ...items(['spec', 'applications']).flatMap((path) => {
      const inherited = { application: String(valueAt(document, [...path, 'name'])).toUpperCase() };
      const servers = items([...path, 'servers']).map((at) => ({
        ...running(TABLES.servers, at),
        inherited,
      }));
      return [running(TABLES.applications, path), ...servers];
    }),
  ].filter(({ path }) => isData(valueAt(document, path)));
}

function decodeRow(document: Data, site: Site, complain: Complain): DeclaredRow | undefined {
  const { table, path, valuesPath, inherited = {} } = site;
  const data = dataOf(valueAt(document, path));
  const keys = table.keys.filter(({ name }) => !(name in inherited));
  const given = decodeColumns(document, path, keys, complain);
  const values = decodeColumns(document, valuesPath, table.fields, complain);
  const defaults = keys.flatMap((key) =>
    key.default === undefined ? [] : [[key.name, key.default] as const],
  );
  const id = { ...inherited, ...Object.fromEntries(defaults), ...given };

  if (table.name === 'errorFilters') {
    if ((data.name === undefined) === (data.code === undefined))
      complain(path, 'needs either a name or a code');
    if (Object.keys(given).length !== 1) return undefined;
  } else if (keys.some(({ name }) => !(name in (data[name] === undefined ? id : given)))) {
    return undefined;
  }
  return {
    table: table.name,
    key: rowKey(table.name, id),
    id,
    absent: data.absent === true,
    values,
    path,
    valuesPath,
  };
}

function decodeColumns(document: Data, path: Path, columns: readonly Column[], complain: Complain): Values {
  const holder = valueAt(document, path);
  const values: Record<string, string> = {};
  for (const { name, type } of columns) {
    const steps = name.split('.');
    const raw = valueAt(holder, steps);
    if (typeof raw !== 'string' && typeof raw !== 'number') continue;
    const value = acceptable(type, raw);
    const reserved = type.kind === 'text' && String(raw).toUpperCase() === 'NULL';
    const expects = reserved
      ? 'another name, since the node reads NULL as "clear this field"'
      : expectation(type);
    if (value === undefined) complain([...path, ...steps], badValue(raw, expects));
    else values[name] = value;
  }
  return values;
}
