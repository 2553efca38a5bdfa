/** Differences to the writes that would end them, each with every config that asks for it. */
import { groupBy } from '../../data/group-by.js';
import { TABLES } from '../../model/catalogue/index.js';
import { rolloutOf } from '../../model/config.js';
import { scheduleOf } from '../../model/controls.js';
import { isEnforced, type Desired, type DesiredTable, type Setting } from '../../model/desired.js';
import { mayBeSameRow, type RowRef } from '../../model/rows.js';
import type { Values } from '../../model/table.js';
import type { Observed } from '../observe.js';
import type { Write } from '../port.js';
import { accountOf, isQuota, quotaClaims, setsQuotas } from './accounts.js';
import type { Difference } from './diff.js';
import { addition, deletion, inOrder, tiedTo, updates } from './writes.js';

export interface TableDiff {
  readonly table: DesiredTable;
  readonly differences: readonly Difference[];
}

export function writesFor(diffs: readonly TableDiff[], desired: Desired, observed: Observed): Write[] {
  const writes = diffs.flatMap(({ table, differences }) =>
    differences.flatMap((difference) => writesOf(table, difference, desired, observed)),
  );
  return inOrder(
    writes.map((write) =>
      setsQuotas(write) ? { ...write, account: accountOf(write, write, observed) } : write,
    ),
  );
}

function writesOf(
  table: DesiredTable,
  difference: Difference,
  desired: Desired,
  observed: Observed,
): Write[] {
  switch (difference.kind) {
    case 'missing': {
      const { presence, fields } = difference.wanted;
      if (!isEnforced(presence)) return [];
      const settings = [...fields].filter(([, setting]) => isEnforced(setting));
      const sources = new Set(
        [presence, ...settings.map(([, setting]) => setting)].flatMap(({ askers }) => askers),
      );
      for (const name of stagersOfAliases(table, difference.wanted, desired, observed)) sources.add(name);
      return [addition(table, difference.wanted, valuesOf(settings), [...sources])];
    }
    case 'changed':
      return changes(table, difference, desired, observed);
    case 'faulty': {
      const { row, field, setting, fault, writable } = difference;
      if (!writable || !isEnforced(setting)) return [];
      return updates(
        table,
        { ...row, values: { [field]: fault } },
        { [field]: setting.value },
        () => setting.askers,
      );
    }
    case 'unexpected':
      return difference.askers.length > 0 ? [deletion(table, difference.row, difference.askers)] : [];
    case 'unread':
    case 'awaitsCapacity':
    case 'notRunning':
    case 'unmanaged':
      return [];
  }
}

/** Fields that wait for different rollouts or windows go in different writes, unless they depend on each other. */
function changes(
  table: DesiredTable,
  { row, fields }: Extract<Difference, { kind: 'changed' }>,
  desired: Desired,
  observed: Observed,
): Write[] {
  const settings = new Map(
    fields
      .filter(({ writable, setting }) => writable && isEnforced(setting))
      .map(({ field, setting }) => [field.name, setting]),
  );
  const askersOf = (field: string): readonly string[] => {
    const own = settings.get(field)?.askers ?? [];
    if (!isQuota(table.table, field)) return own;
    // To ask for a quota of another process in the same account is to ask for this write.
    const account = accountOf(table, row, observed);
    const alike = quotaClaims(desired, observed).filter(
      (claim) => claim.account === account && claim.quota === field,
    );
    return [...own, ...alike.flatMap(({ setting }) => setting.askers)];
  };
  const staged = stagedIn(desired);
  const rolloutsOf = (field: string): string[] => {
    const tied = [...settings.keys()].filter((other) => tiedTo(TABLES[table.table], field, other));
    return staged.filter((name) => tied.some((each) => askersOf(each).includes(name)));
  };
  const parts = groupBy([...settings], ([field]) => rolloutsOf(field).join(' '));
  const sourcesOf = (field: string): string[] => [...askersOf(field), ...rolloutsOf(field)];
  const inTurn = [...parts.values()];
  return inTurn.flatMap((part, index) => {
    // A rendered procedure has no read between its commands, so each counts on those before it.
    const earlier = TABLES[table.table].setsWholeRow ? valuesOf(inTurn.slice(0, index).flat()) : {};
    return updates(table, { ...row, values: { ...row.values, ...earlier } }, valuesOf(part), sourcesOf);
  });
}

/** An added filter waits for the rollouts of every missing one that may turn out to be the same. */
function stagersOfAliases(
  table: DesiredTable,
  added: RowRef,
  desired: Desired,
  observed: Observed,
): string[] {
  const askers = table.rows
    .filter((row) => mayBeSameRow(table.table, row, added) && !observed.row(table, row))
    .flatMap(({ presence }) =>
      presence.value === 'present' ? presence.askers : presence.overrides.map(({ config }) => config.name),
    );
  return stagedIn(desired).filter((name) => askers.includes(name));
}

/** The configs that can hold a write back. */
function stagedIn({ configs }: Desired): string[] {
  return configs.filter((config) => rolloutOf(config) ?? scheduleOf(config)).map(({ name }) => name);
}

function valuesOf(settings: readonly (readonly [string, Setting])[]): Values {
  return Object.fromEntries(settings.map(([name, { value }]) => [name, value]));
}
