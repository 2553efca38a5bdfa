/** The running values that a restart would replace with others, declared or not. */
import { TABLES } from '../../model/catalogue/index.js';
import { desiredTable, isEnforced, type Desired, type Setting } from '../../model/desired.js';
import { startsAs } from '../../model/quotas.js';
import type { Finding } from '../../model/report.js';
import { addressOf, isFixed, settingLabel, type Row } from '../../model/rows.js';
import type { Field, Layer, TableName } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { Write } from '../port.js';
import type { Reach } from './parts.js';

export interface Reload {
  readonly table: TableName;
  readonly row: Row;
  /** Left out: the row comes or goes. */
  readonly field?: Field;
  readonly from?: string;
  /** Left out: nothing that we can read says what it will be. */
  readonly to?: string;
}

/** `next` is the layer of `later` that holds what will run: the stored one before a restart, the active one after it. */
export function reloadsOf(reach: Reach, now: Observed, later = now, next: Layer = 'stored'): Reload[] {
  return reach.tables.flatMap((table) => {
    const rowsOf = (observed: Observed, layer: Layer): Row[] =>
      (observed.rows({ table, layer }) ?? []).filter(
        (row) => !row.stale && !isFixed(table, row) && reach.has(table, row.key),
      );
    const [running, coming] = [rowsOf(now, 'active'), rowsOf(later, next)];
    const managed = TABLES[table].rows === 'managed';
    const added = coming.filter(({ key }) => managed && !running.some((row) => row.key === key));
    const changed = running.flatMap((row): Reload[] => {
      const other = coming.find(({ key }) => key === row.key);
      if (managed && !other) return [{ table, row, from: 'present', to: 'absent' }];
      return TABLES[table].fields.flatMap((field) => {
        const from = row.values[field.name];
        const to = next === 'stored' && field.life === 'activeOnly' ? undefined : other?.values[field.name];
        const stays = to !== undefined && startsAs(table, field.name, to, from);
        return stays || !reach.has(table, row.key, field.name) ? [] : [{ table, row, field, from, to }];
      });
    });
    return [...changed, ...added.map((row) => ({ table, row, from: 'absent', to: 'present' }))];
  });
}

export function labelOf({ table, row, field }: Reload): string {
  const address = field ? addressOf(table, row.key, field.name) : { key: row.key, field: undefined };
  return settingLabel(table, address.key, address.field);
}

/** What an enforcing config says of the running value. */
export function enforcedOf({ table, row, field }: Reload, desired: Desired): Setting | undefined {
  const wanted = desiredTable(desired, { table, layer: 'active' })?.rows.find(({ key }) => key === row.key);
  const setting = field ? wanted?.fields.get(field.name) : wanted?.presence;
  return setting && isEnforced(setting) ? setting : undefined;
}

export function isEnforcedIn({ configs }: Desired, { source }: Finding): boolean {
  return configs.some(({ name, mode }) => name === source && mode === 'enforce');
}

/** Whether an enforcing config wants the row gone from the running table, by name or by a prune. */
export function isUnwanted({ table, row }: Reload, desired: Desired): boolean {
  const active = desiredTable(desired, { table, layer: 'active' });
  const presence = active?.rows.find(({ key }) => key === row.key)?.presence;
  return presence ? presence.value === 'absent' && isEnforced(presence) : (active?.pruners.length ?? 0) > 0;
}

/** Such as `tsc max_logins: 80 -> 60`, for each known change that no config will see to. */
export function undeclaredIn(reloads: readonly Reload[], desired: Desired): string[] {
  return reloads.flatMap((each) =>
    each.from === undefined || each.to === undefined || enforcedOf(each, desired) || isUnwanted(each, desired)
      ? []
      : [`${labelOf(each)}: ${each.from || '""'} -> ${each.to || '""'}`],
  );
}

/** Whether one layer of a read already shows what a write asks for. */
export function shows(observed: Observed, layer: Layer, write: Write): boolean {
  const target = { table: write.table, layer };
  const row = observed.row(target, write);
  if (write.action === 'delete') return row === undefined && observed.rows(target) !== undefined;
  return (
    row !== undefined && Object.entries(write.values).every(([field, value]) => row.values[field] === value)
  );
}
