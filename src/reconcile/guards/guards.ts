/** Reasons to give a node no writes that only show once it has been read. */
import { TABLES } from '../../model/catalogue/index.js';
import { isEnforced, type Desired, type Refusal, type Setting } from '../../model/desired.js';
import { breachesOf } from '../../model/row-rules.js';
import { findRow, isRow, rowLabel, settingLabel, type RowRef } from '../../model/rows.js';
import { fieldOf, type Target } from '../../model/table.js';
import { numberOf } from '../../model/values.js';
import { count } from '../../text/words.js';
import { targetKey, type Observed } from '../observe.js';
import { hintFor } from '../plan/diff.js';
import type { Write } from '../port.js';

function refusal(
  { table, layer }: Target,
  reason: Refusal['reason'],
  message: string,
  sources: readonly string[],
): Refusal {
  return { table, layer, reason, message, sources: [...new Set(sources)] };
}

/** A row that goes from both layers is two deletions. */
export function tooManyDeletes(writes: readonly Write[], maxDeletes: number): Refusal[] {
  const deletes = writes.filter(({ action }) => action === 'delete');
  if (deletes[0] === undefined || deletes.length <= maxDeletes) return [];
  const rows = [...new Set(deletes.map((write) => `${write.table} ${rowLabel(write.table, write)}`))];
  const shown = rows.length > 20 ? [...rows.slice(0, 20), '...'] : rows;
  const message =
    `${count(deletes.length, 'deletion')} on this node, and the limit is ${maxDeletes} (${shown.join(', ')}); ` +
    'if they are meant, raise --max-deletes';
  return [
    refusal(
      deletes[0],
      'TooManyDeletes',
      message,
      deletes.flatMap(({ sources }) => sources),
    ),
  ];
}

/** A declared value can clash with one that the node has and no config declares. */
export function unsafeValues(writes: readonly Write[], observed: Observed): Refusal[] {
  // Quotas are held by an account, whichever process they are written through.
  const holders = writes.map(
    (write) => accountOf(write, write, observed) ?? `${targetKey(write)} ${write.key}`,
  );
  return writes.flatMap((write, index) => {
    const together = writes.filter((_, other) => holders[other] === holders[index]);
    const current = findRow(write.table, observed.rows(write) ?? [], write)?.values ?? {};
    const result = together.reduce((values, each) => ({ ...values, ...each.values }), current);
    const clashes = breachesOf(write.table, result)
      .filter(({ fields }) => fields.some((field) => field in write.values))
      .map(
        ({ message }) =>
          `${settingLabel(write.table, write.key)}: with the node's present values, ${message}; declare both`,
      );
    return [...clashes, ...outOfRange(write, observed)].map((message) =>
      refusal(write, 'Unsafe', message, write.sources),
    );
  });
}

function outOfRange({ table, key, values }: Write, observed: Observed): string[] {
  return Object.entries(values).flatMap(([name, value]) => {
    const { min = -Infinity, max = Infinity } = hintFor(observed, table, name) ?? {};
    const field = fieldOf(TABLES[table], name);
    const number = field ? numberOf(field.type, value) : NaN;
    const outside = number < min || number > max;
    return outside
      ? [`${settingLabel(table, key, name)}: this node takes only ${min} to ${max}, not ${value}`]
      : [];
  });
}

/** Only the node can say that a name and a code are one filter. Priority cannot settle it without flapping. */
export function filterConflicts(desired: Desired, observed: Observed): Refusal[] {
  const filters = desired.tables.find(({ table }) => table === 'errorFilters');
  if (filters === undefined) return [];
  return (observed.rows(filters) ?? []).flatMap((row) => {
    const [one, other] = filters.rows
      .filter((wanted) => isRow('errorFilters', row, wanted))
      .map(({ presence }) => presence);
    if (!one || !other || one.value === other.value) return [];
    const message =
      `errorFilters ${rowLabel('errorFilters', row)}: ${one.config.name} says ${one.value} and ${other.config.name} says ` +
      `${other.value}, one by name and one by code; declare it the same way in both`;
    return [refusal(filters, 'Conflict', message, [one.config.name, other.config.name])];
  });
}

interface QuotaClaim extends Target {
  readonly process: string;
  readonly account: string;
  readonly quota: string;
  readonly setting: Setting;
}

/** Quotas belong to an account, so two processes that share one would overwrite each other for ever. */
export function accountConflicts(desired: Desired, observed: Observed, writes: readonly Write[]): Refusal[] {
  const first = new Map<string, QuotaClaim>();
  return quotaClaims(desired, observed).flatMap((claim) => {
    const { table, process, account, quota, setting } = claim;
    const from = TABLES[table].accountFrom;
    const renaming = from && writes.find((write) => write.table === from.table && from.field in write.values);
    if (renaming && isEnforced(setting)) {
      const message = `${process}: its account changes, and its quotas were read from the old one; apply ${from.field} first, and declare the quotas after the restart`;
      return [refusal(claim, 'Unsafe', message, [...renaming.sources, setting.config.name])];
    }
    const earlier = first.get(`${account} ${quota}`) ?? claim;
    first.set(`${account} ${quota}`, earlier);
    if (earlier.setting.value === setting.value) return [];
    const message =
      `${earlier.process} and ${process} share the account ${account}, but ${earlier.setting.config.name} asks for ` +
      `${quota} ${earlier.setting.value} and ${setting.config.name} for ${setting.value}; make them agree, or use separate accounts`;
    return [refusal(claim, 'Conflict', message, [earlier.setting.config.name, setting.config.name])];
  });
}

/** The account that a process will use at its next start, which is where its stored quotas go. */
function accountOf({ table, layer }: Target, process: RowRef, observed: Observed): string | undefined {
  const row = layer === 'stored' ? findRow(table, observed.rows({ table, layer }) ?? [], process) : undefined;
  if (row === undefined || row.stale) return undefined;
  const from = TABLES[table].accountFrom;
  return (from && observed.rows({ table: from.table, layer })?.[0]?.values[from.field]) ?? row.account;
}

/** The tables that name the accounts of these ones. They are read too, though nothing is declared in them. */
export function accountTargets(targets: readonly Target[]): Target[] {
  return targets.flatMap(({ table, layer }) => {
    const from = TABLES[table].accountFrom;
    return from && layer === 'stored' ? [{ table: from.table, layer }] : [];
  });
}

function quotaClaims(desired: Desired, observed: Observed): QuotaClaim[] {
  const stored = desired.tables.filter(({ layer }) => layer === 'stored');
  return stored.flatMap(({ table, layer, rows }) =>
    rows.flatMap((wanted) => {
      const quotas = [...wanted.fields].filter(([name]) => fieldOf(TABLES[table], name)?.needs === 'quotas');
      const account = quotas.length > 0 ? accountOf({ table, layer }, wanted, observed) : undefined;
      if (account === undefined) return [];
      const process = settingLabel(table, wanted.key);
      return quotas.map(([quota, setting]) => ({ table, layer, process, account, quota, setting }));
    }),
  );
}
