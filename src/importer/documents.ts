/** Declarations as AcmsConfig documents. */
import { parseResource } from '../manifests/resource.js';
import { TABLES } from '../model/catalogue/index.js';
import type { Mode, Scope } from '../model/config.js';
import { API_VERSION, type Named } from '../model/node.js';
import type { RowRef } from '../model/rows.js';
import type { Selector } from '../model/selector.js';
import { fieldOf, MANAGER_TABLES, SYSTEM_TABLES, type TableName, type Values } from '../model/table.js';
import { PRESENCE, rowFacts, WHOLE, type Declaration } from './facts.js';

export interface Draft extends Named {
  /** Goes above the document, as a comment. */
  readonly purpose: string;
  readonly selector: Selector;
  readonly priority: number;
  readonly scope: Scope;
  readonly mode: Mode;
  readonly declarations: readonly Declaration[];
}

type Data = Record<string, unknown>;

export function documentOf(draft: Draft): Data {
  const { name, namespace, selector, priority, scope, mode, declarations } = draft;
  const rows = rowsOf(declarations.filter(({ field }) => field !== WHOLE));
  const section = (table: TableName): unknown => sectionOf(table, rows(table));
  const permissions = declarations.flatMap(({ table, field }) => fieldOf(TABLES[table], field)?.needs ?? []);
  const spec = {
    priority: priority === 0 ? undefined : priority,
    scope: scope === 'both' ? undefined : scope,
    mode: mode === 'enforce' ? undefined : mode,
    allow: Object.fromEntries(permissions.map((permission) => [permission, true])),
    prune: declarations.filter(({ field }) => field === WHOLE).map(({ table }) => table),
    ...Object.fromEntries(MANAGER_TABLES.map((table) => [table, section(table)])),
    system: compact(Object.fromEntries(SYSTEM_TABLES.map((table) => [table, section(table)]))),
    applications: applicationsOf(rows('applications'), rows('servers')),
  };
  return {
    apiVersion: API_VERSION,
    kind: 'AcmsConfig',
    metadata: namespace === 'default' ? { name } : { name, namespace },
    spec: { nodeSelector: selectorOf(selector), ...compact(spec) },
  };
}

/** What `validate` would say against a document. */
export function objectionsTo(draft: Draft): string[] {
  const parsed = parseResource(documentOf(draft));
  return parsed.kind === 'invalid' ? parsed.problems.map(({ message }) => message) : [];
}

/** Why no manifest can declare this row, if none can. */
export function objectionToRow(table: TableName, row: RowRef, values: Values): string | undefined {
  const facts = rowFacts({ table, layer: 'active' }, row, values);
  const [objection] = objectionsTo({
    name: 'trial',
    namespace: 'default',
    purpose: '',
    selector: [],
    priority: 0,
    scope: 'both',
    mode: 'audit',
    declarations: facts.map((fact) => ({ ...fact, scope: 'both' })),
  });
  return objection?.replace(/^spec\.(\w+(\[\d+\])?\.)*/, '');
}

interface DraftRow extends RowRef {
  readonly values: Record<string, string>;
}

/** Each table's rows, in the order of their keys. */
function rowsOf(declarations: readonly Declaration[]): (table: TableName) => DraftRow[] {
  const tables = new Map<TableName, Map<string, DraftRow>>();
  for (const { table, key, id, field, value } of declarations) {
    const rows = tables.get(table) ?? new Map<string, DraftRow>();
    const row = rows.get(key) ?? { key, id, values: {} };
    row.values[field] = value;
    tables.set(table, rows.set(key, row));
  }
  return (table) => [...(tables.get(table)?.values() ?? [])].sort((a, b) => (a.key < b.key ? -1 : 1));
}

function sectionOf(table: TableName, rows: readonly DraftRow[]): unknown {
  if (TABLES[table].rows === 'single') return fieldsOf(table, rows[0]?.values ?? {});
  return rows.map(({ id, values }) => {
    const keys = TABLES[table].keys.filter(({ name, default: usual }) => id[name] !== usual);
    const rest = values[PRESENCE] === 'absent' ? { absent: true } : fieldsOf(table, values);
    return { ...Object.fromEntries(keys.map(({ name }) => [name, id[name]])), ...rest };
  });
}

/** In the catalogue's order. `storage.state` becomes `state` inside `storage`. */
function fieldsOf(table: TableName, values: Values): Data {
  const data: Data = {};
  const groups: Record<string, Data> = {};
  for (const { name, type } of TABLES[table].fields) {
    const text = values[name];
    if (text === undefined) continue;
    const value = type.kind === 'integer' ? Number(text) : text;
    const [outer = name, inner] = name.split('.');
    data[outer] = inner === undefined ? value : (groups[outer] = { ...groups[outer], [inner]: value });
  }
  return data;
}

function applicationsOf(applications: readonly DraftRow[], servers: readonly DraftRow[]): Data[] {
  const byName = new Map<string | undefined, { settings?: Data; servers: Data[] }>();
  for (const { id, values } of applications) {
    byName.set(id.name, { settings: fieldsOf('applications', values), servers: [] });
  }
  for (const { id, values } of servers) {
    const application = byName.get(id.application) ?? { servers: [] };
    application.servers.push({ name: id.name, settings: fieldsOf('servers', values) });
    byName.set(id.application, application);
  }
  return [...byName].map(([name, application]) => compact({ name, ...application }));
}

function selectorOf(selector: Selector): Data {
  const simple = selector.filter(
    ({ key, operator, values }) =>
      operator === 'In' && values.length === 1 && selector.filter((other) => other.key === key).length === 1,
  );
  return compact({
    matchLabels: Object.fromEntries(simple.map(({ key, values }) => [key, values[0]])),
    matchExpressions: selector
      .filter((requirement) => !simple.includes(requirement))
      .map((requirement) => compact({ ...requirement })),
  });
}

/** Without what is undefined or has nothing in it. */
function compact(data: Data): Data {
  const isEmpty = (value: unknown): boolean =>
    value === undefined || (typeof value === 'object' && Object.keys(value ?? {}).length === 0);
  return Object.fromEntries(Object.entries(data).filter(([, value]) => !isEmpty(value)));
}
