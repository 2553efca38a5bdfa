/** Builds the calls that make one change, shaped and ordered as the node needs them. */
import { TABLES } from '../../model/catalogue/index.js';
import type { Row, RowRef } from '../../model/rows.js';
import { TABLE_NAMES, fieldOf, type Table, type Target, type Values } from '../../model/table.js';
import type { Write } from '../port.js';

export function addition(
  { table, layer }: Target,
  { key, id }: RowRef,
  values: Values,
  sources: readonly string[],
): Write {
  return {
    action: 'add',
    layer,
    table,
    key,
    id,
    values: withCompanions(TABLES[table], values, {}),
    before: {},
    sources,
  };
}

export function deletion(
  { table, layer }: Target,
  { key, id, values }: Row,
  sources: readonly string[],
): Write {
  return { action: 'delete', layer, table, key, id, values: {}, before: values, sources };
}

/** The writes that give an existing row these values, all of which differ from its own. */
export function updates(
  { table, layer }: Target,
  row: Row,
  values: Values,
  sourceOf: (field: string) => readonly string[],
): Write[] {
  return groups(TABLES[table], row, values).map((fields) => {
    const sent = withCompanions(TABLES[table], pick(values, fields), row.values);
    const before = pick(row.values, Object.keys(sent));
    const sources = [...new Set(fields.flatMap(sourceOf))];
    return withUnchanged(
      { action: 'set', layer, table, key: row.key, id: row.id, values: sent, before, sources },
      row,
    );
  });
}

/** The write with the rest of `row`, where its table needs that. It replaces what a plan or the journal says. */
export function withUnchanged(write: Write, row: Row | undefined): Write {
  if (write.action !== 'set' || !TABLES[write.table].setsWholeRow || row === undefined) return write;
  const others = Object.keys(row.values).filter((field) => !(field in write.values));
  return { ...write, unchanged: pick(row.values, others) };
}

/** Whether the write starts what is enabled and has stopped. It changes no setting, so it has no inverse. */
export function revives({ table, before }: Write): boolean {
  return TABLES[table].fields.some(
    ({ name, revivedFrom }) => revivedFrom !== undefined && before[name] === revivedFrom,
  );
}

/** The row's values as a write sees them: for one that revives, with the faults in their place. */
export function seenBy(write: Write, row: Row): Values {
  return revives(write) ? { ...row.values, ...row.faults } : row.values;
}

const ACTIONS = ['delete', 'set', 'add'];

/**
 * Active before stored, so that the running node tries a value before the next start depends on it.
 * Within a table deletes go first, which makes room where it is full. SNMP waits until it has a login to take,
 * and RPC stays on until SNMP is. What has stopped may well stop again, so it is started last.
 */
export function inOrder(writes: readonly Write[]): Write[] {
  const waitsForLogin = ({ layer, values }: Write): boolean =>
    values.snmp === 'enabled' &&
    writes.some(
      (each) => each.layer === layer && each.table === 'parameters' && each.before.max_logins === '1',
    );
  const place = (write: Write): number => {
    if (write.values.rpc === 'disabled') return TABLE_NAMES.indexOf('parameters') + 0.75;
    return waitsForLogin(write) ? TABLE_NAMES.indexOf('parameters') + 0.5 : TABLE_NAMES.indexOf(write.table);
  };
  const rank = (write: Write): number =>
    (revives(write) ? 2000 : write.layer === 'active' ? 0 : 1000) +
    place(write) * 10 +
    ACTIONS.indexOf(write.action);
  return writes.toSorted((a, b) => rank(a) - rank(b));
}

/** Whether two fields are judged or sent together: those of one nested object, and those in `bounds`. */
export function tiedTo({ bounds = [] }: Table, field: string, other: string): boolean {
  const bounded = bounds.flat();
  return field.split('.')[0] === other.split('.')[0] || (bounded.includes(field) && bounded.includes(other));
}

export function pick(values: Values, fields: readonly string[]): Values {
  return Object.fromEntries(Object.entries(values).filter(([name]) => fields.includes(name)));
}

/** Which fields go in which call. */
function groups(table: Table, row: Row, values: Values): string[][] {
  const fields = Object.keys(values);
  if (fields.length === 0) return [];
  if (table.oneFieldPerWrite) return fields.map((field) => [field]);
  // The node checks each field against the other's present value, so the bound in the way moves first.
  const first = (table.checksBounds ? (table.bounds ?? []) : [])
    .filter(([low, high]) => low in values && high in values)
    .map(([low, high]) => (Number(values[high]) > Number(row.values[high]) ? high : low));
  return first.length === 0 ? [fields] : [first, fields.filter((field) => !first.includes(field))];
}

function withCompanions(table: Table, values: Values, current: Values): Values {
  const sent = { ...values };
  for (const { name, sendWith } of table.fields) {
    if (sendWith === undefined || values[name] !== sendWith.when) continue;
    const usual = fieldOf(table, sendWith.field)?.default;
    const companion = values[sendWith.field] ?? current[sendWith.field] ?? usual;
    if (companion !== undefined) sent[sendWith.field] = companion;
  }
  return sent;
}
