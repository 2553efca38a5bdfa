/** Quotas are kept in the record of an OpenVMS account, whichever process they are written through. */
import { TABLES } from '../../model/catalogue/index.js';
import type { Desired, Setting } from '../../model/desired.js';
import { settingLabel, type RowRef } from '../../model/rows.js';
import { fieldOf, type TableName, type Target } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { Write } from '../port.js';

export function isQuota(table: TableName, field: string): boolean {
  return fieldOf(TABLES[table], field)?.needs === 'quotas';
}

export function setsQuotas({ table, values }: Write): boolean {
  return Object.keys(values).some((field) => isQuota(table, field));
}

/** The account that a process will use at its next start, which is where its stored quotas go. */
export function accountOf({ table, layer }: Target, process: RowRef, observed: Observed): string | undefined {
  const row = layer === 'stored' ? observed.row({ table, layer }, process) : undefined;
  if (row === undefined) return undefined;
  const from = TABLES[table].accountFrom;
  return (from && observed.value({ table: from.table, layer }, from.field)) ?? row.account;
}

/** The tables that name the accounts of these ones. They are read too, though nothing is declared in them. */
export function accountTargets(targets: readonly Target[]): Target[] {
  return targets.flatMap(({ table, layer }) => {
    const from = TABLES[table].accountFrom;
    return from && layer === 'stored' ? [{ table: from.table, layer }] : [];
  });
}

export interface QuotaClaim extends Target {
  readonly process: string;
  readonly account: string;
  readonly quota: string;
  readonly setting: Setting;
}

/** Every declared quota, with the account that it lands in. */
export function quotaClaims(desired: Desired, observed: Observed): QuotaClaim[] {
  const stored = desired.tables.filter(({ layer }) => layer === 'stored');
  return stored.flatMap(({ table, layer, rows }) =>
    rows.flatMap((wanted) => {
      const quotas = [...wanted.fields].filter(([name]) => isQuota(table, name));
      const account = quotas.length > 0 ? accountOf({ table, layer }, wanted, observed) : undefined;
      if (account === undefined) return [];
      const process = settingLabel(table, wanted.key);
      return quotas.map(([quota, setting]) => ({ table, layer, process, account, quota, setting }));
    }),
  );
}
