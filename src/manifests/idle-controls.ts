/** Waivers that protect nothing, and windows that let nothing through. Both are legal, and easily overlooked. */
import { TABLES } from '../model/catalogue/index.js';
import type { AcmsConfig, Locator, Path } from '../model/config.js';
import type { Desired, DesiredTable } from '../model/desired.js';
import { storeOf } from '../model/neighbours.js';
import type { AcmsNode } from '../model/node.js';
import { mayBeSameRow, settingLabel } from '../model/rows.js';
import { matches } from '../model/selector.js';
import { covers, isInForce, rowNamed, type AcmsWaiver, type WaivedSetting } from '../model/waiver.js';
import { closureOf } from '../model/windows.js';
import { pathText, type Problem } from './problem.js';

function warning(locate: Locator, path: Path, message: string): Problem {
  return { severity: 'warning', message: `${pathText(path)}: ${message}`, place: locate(path) };
}

export function closedForGood({ name, windows = [], locate }: AcmsConfig, now: Date): Problem[] {
  const closure = windows.length > 0 ? closureOf(windows, now) : undefined;
  if (!closure || closure.opens !== undefined) return [];
  const message = `no window of ${name} will open again, so it is never written; add one, or say so with suspend: true`;
  return [warning(locate, ['spec', 'windows'], message)];
}

/** `statesOn` gives what is asked of a node and of its neighbours. */
export function idleWaiver(
  waiver: AcmsWaiver,
  nodes: readonly AcmsNode[],
  statesOn: (node: AcmsNode) => readonly Desired[],
  now: Date,
): Problem[] {
  const { name, namespace, selector, settings, expires, locate } = waiver;
  if (!isInForce(waiver, now))
    return [
      warning(locate, ['spec', 'expires'], `${name} expired at ${expires}, and covers nothing; remove it`),
    ];
  const selected = nodes.filter((node) => node.namespace === namespace && matches(selector, node));
  if (selected.length === 0) {
    const message = `${name} matches no node in the namespace ${namespace}, and covers nothing; check the labels, or add the nodes with -f`;
    return [warning(locate, ['spec', 'nodeSelector'], message)];
  }
  const tables = [...new Set([...new Set(selected.flatMap(statesOn))].flatMap((desired) => desired.tables))];
  return settings.flatMap((setting, index) => {
    if (tables.some((table) => meets(waiver, setting, table))) return [];
    const label = [setting.layer, settingLabel(setting.table, setting.key ?? '', setting.field)]
      .filter(Boolean)
      .join(' ');
    return warning(
      locate,
      ['spec', 'settings', index],
      `covers nothing, since no config declares ${label} for the nodes of ${name}; name it as a finding does`,
    );
  });
}

/** Offline, it is not known which filter has which code, nor which processes have one account. */
function meets(waiver: AcmsWaiver, setting: WaivedSetting, table: DesiredTable): boolean {
  const one = { ...waiver, settings: [setting] };
  const { key = '' } = setting;
  const quota = setting.field ?? key;
  if (
    storeOf({ table: setting.table, layer: setting.layer ?? 'stored' }, quota) === 'accounts' &&
    storeOf(table, quota) === 'accounts' &&
    table.rows.some(({ fields }) => fields.has(quota))
  )
    return true;
  const named = rowNamed(key);
  if (
    covers(one, table, named) &&
    (table.prunedBy || table.rows.some((row) => mayBeSameRow(table.table, row, named)))
  )
    return true;
  return table.rows.some((row) =>
    TABLES[table.table].rows === 'managed'
      ? covers(one, table, row)
      : [...row.fields.keys()].some((field) => covers(one, table, row, field)),
  );
}
