/** RPC and ACMSMGR are two views of the same tables. Where they agree, the IDL is bound rightly. */
import { type Row, settingLabel } from '../model/rows.js';
import type { Target } from '../model/table.js';
import type { Observed } from '../reconcile/observe.js';
import { count } from '../text/words.js';
import { DISTRUST } from './remedies.js';
import { Checklist, type NodeCheck } from './steps.js';
import { MANAGER_TARGETS, readAll, type Source } from './tables.js';

const NAME = 'RPC = ACMSMGR';

interface Comparison {
  readonly target: Target;
  readonly compared: number;
  readonly differences: readonly string[];
}

export async function comparePaths(
  nodeCheck: NodeCheck,
  rpc: Source | undefined,
  acmsmgr: Source | undefined,
): Promise<void> {
  const list = new Checklist(nodeCheck.steps, 'node');
  if (!rpc || !acmsmgr) {
    list.skip(NAME, 'needs both paths');
    return;
  }
  const first = MANAGER_TARGETS.flatMap((target) => compare(target, rpc.observed, acmsmgr.observed) ?? []);
  if (first.length === 0) {
    list.skip(NAME, 'no table was read over both paths');
    return;
  }

  // Someone may have changed a value between the two reads, so a difference must show twice.
  const doubtful = first.filter(({ differences }) => differences.length > 0).map(({ target }) => target);
  const overRpc = await readAll(rpc.driver, doubtful, nodeCheck.signal);
  const overSsh = await readAll(acmsmgr.driver, doubtful, nodeCheck.signal);
  const settled = first.map((one) => compare(one.target, overRpc, overSsh) ?? one);

  const items = settled.flatMap(({ differences }) => differences);
  if (items.length > 0) {
    list.fail(NAME, `the two paths differ in ${count(items.length, 'place')}`, {
      items,
      remedy: DISTRUST,
    });
    return;
  }
  const values = settled.reduce((sum, { compared }) => sum + compared, 0);
  const tables = new Set(settled.map(({ target }) => target.table)).size;
  list.ok(NAME, `${count(values, 'value')} in ${count(tables, 'table')} agree`);
}

/** Undefined unless both paths read the table. A field that only one of them shows is not compared. */
function compare(target: Target, rpc: Observed, acmsmgr: Observed): Comparison | undefined {
  const [left, right] = [rpc.rows(target), acmsmgr.rows(target)];
  if (!left || !right) return undefined;
  const byKey = (rows: readonly Row[]): Map<string, Row> => new Map(rows.map((row) => [row.key, row]));
  const [ours, theirs] = [byKey(left), byKey(right)];
  const differences: string[] = [];
  let compared = 0;
  for (const key of new Set([...ours.keys(), ...theirs.keys()])) {
    const [a, b] = [ours.get(key), theirs.get(key)];
    // The row of a stopped process need not be listed at all.
    if ((!a || a.stale) && (!b || b.stale)) continue;
    const label = (field?: string): string => `${target.layer} ${settingLabel(target.table, key, field)}`;
    if (!a || !b) differences.push(`${label()}: only ${a ? 'RPC' : 'ACMSMGR'} shows this row`);
    else if (Boolean(a.stale) !== Boolean(b.stale)) {
      differences.push(`${label()}: only ${a.stale ? 'RPC' : 'ACMSMGR'} shows the process as stopped`);
    } else {
      for (const [field, value] of Object.entries(a.values)) {
        const shown = b.values[field];
        if (shown === undefined) continue;
        compared++;
        if (shown !== value)
          differences.push(`${label(field)}: RPC gives "${value}", ACMSMGR shows "${shown}"`);
      }
    }
  }
  return { target, compared, differences };
}
