/** A table that was read, as the facts that a manifest can declare. */
import { TABLES } from '../model/catalogue/index.js';
import { breachesOf } from '../model/row-rules.js';
import {
  canonicalName,
  isFixed,
  messageIdentity,
  rowKey,
  rowLabel,
  settingLabel,
  type Row,
  type RowRef,
} from '../model/rows.js';
import { layersOf, type Field, type TableName, type Target, type Values } from '../model/table.js';
import { acceptable, expectation } from '../model/values.js';
import { NEVER_SHOWN, type Read } from '../reconcile/port.js';
import { objectionToRow } from './documents.js';
import { rowFacts, wholeTable, type Fact, type Say } from './facts.js';

/** Turns reads into facts. Most rows recur across a fleet, and each is validated once. */
export class Surveyor {
  private readonly objections = new Map<string, string | undefined>();

  /** With `prunes`, a table of which no row is left out is said to be whole. */
  constructor(private readonly prunes: boolean) {}

  factsOf(target: Target, read: Read, say: Say): Fact[] {
    const { table, layer } = target;
    if (read.rows.length === 0 && TABLES[table].rows === 'single') {
      say('note', `${table} is left out, because it is not running`);
    }
    const sharedNames = repeated(read.rows.map(({ id }) => messageIdentity(canonicalName(table, id))));
    // A field that no row shows is one gap, not one for each row.
    const shown = new Set(read.rows.flatMap(({ values }) => Object.keys(values)));
    const lost: Row[] = [];
    const facts = read.rows.flatMap((row) => {
      if (isFixed(table, row)) return [];
      const label = settingLabel(table, rowLabel(table, row));
      if (row.stale) {
        lost.push(row);
        say('note', `${label} is left out, because it is not running`);
        return [];
      }
      const leaveOut = (field: string, why: string): void => {
        const whose = field === '' || shown.has(field) ? label : table;
        say(
          why === NEVER_SHOWN ? 'note' : 'gap',
          `${layer} ${`${whose} ${field}`.trim()} is left out: ${why}`,
        );
      };
      const declared = declaredRef(table, row, sharedNames);
      const values = declarableValues(target, row, read, leaveOut);
      const objection = this.objection(table, declared, values);
      if (objection === undefined) return rowFacts(target, declared, values);
      leaveOut('', `a manifest cannot declare it (${objection})`);
      lost.push(row);
      return [];
    });
    const isWhole = this.prunes && TABLES[table].rows === 'managed' && lost.length === 0;
    return isWhole ? [...facts, wholeTable(target)] : facts;
  }

  private objection(table: TableName, row: RowRef, values: Values): string | undefined {
    if (TABLES[table].rows === 'single') return undefined;
    const key = JSON.stringify([table, row.id, values]);
    if (!this.objections.has(key)) this.objections.set(key, objectionToRow(table, row, values));
    return this.objections.get(key);
  }
}

function declarableValues(
  { table, layer }: Target,
  row: Row,
  read: Read,
  leaveOut: (what: string, why: string) => void,
): Values {
  const values: [string, string][] = [];
  const breaches = breachesOf(table, row.values);
  for (const field of TABLES[table].fields.filter((each) => layersOf(each).includes(layer))) {
    const value = row.values[field.name];
    const breach = breaches.find(({ fields }) => fields.includes(field.name));
    const why =
      value === undefined ? read.unreadFields?.[field.name] : (breach?.message ?? doubt(field, row));
    if (value !== undefined && why === undefined) values.push([field.name, value]);
    else leaveOut(field.name, why ?? 'the node did not report it');
  }
  return Object.fromEntries(values);
}

function doubt({ name, type }: Field, { values, faults }: Row): string | undefined {
  const value = values[name] ?? '';
  const fault = faults?.[name];
  if (fault !== undefined) return `it is ${value} and yet ${fault}; start it or disable it, and import again`;
  if (acceptable(type, value) !== undefined) return undefined;
  return `the node holds "${value}", and a manifest takes ${expectation(type)}`;
}

function repeated(names: readonly string[]): Set<string> {
  const seen = new Set<string>();
  return new Set(names.filter((name) => seen.size === seen.add(name).size));
}

/** Names in their canonical spelling. A filter goes by its name where that name is its own. */
function declaredRef(table: TableName, row: Row, sharedNames: ReadonlySet<string>): RowRef {
  if (table !== 'errorFilters') {
    const parts = Object.keys(row.id).map((column) => {
      const text = column === 'name' ? canonicalName(table, row.id) : (row.id[column] ?? '');
      return [column, column === 'application' ? text.toUpperCase() : text] as const;
    });
    return { key: row.key, id: Object.fromEntries(parts) };
  }
  const name = canonicalName(table, row.id);
  const usable = /^[\w$]+-[SIWEF]-(?!NOMSG$)[\w$]+$/.test(name) && !sharedNames.has(messageIdentity(name));
  const id: Values = usable ? { name } : { code: row.key };
  return { key: rowKey(table, id), id };
}
