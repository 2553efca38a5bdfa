/** Reads each table through one driver, and says how that went. */
import { MANAGER_TABLES, needsAcmscfg, TABLE_NAMES, type TableName, type Target } from '../model/table.js';
import { allTargets, observe, type Observed } from '../reconcile/observe.js';
import type { Driver } from '../reconcile/port.js';
import { count } from '../text/words.js';
import { remedyFor, SEND_CAPTURE } from './remedies.js';
import type { Checklist, NodeCheck } from './steps.js';

const EVERY_TARGET = allTargets(TABLE_NAMES);
/** What the Remote Manager serves, over RPC or through ACMSMGR. */
export const MANAGER_TARGETS = EVERY_TARGET.filter((target) => !needsAcmscfg(target));
export const CONFIG_FILE_TARGETS = EVERY_TARGET.filter(needsAcmscfg);

/** One way of reading tables, and what it has read. */
export interface Source {
  readonly driver: Driver;
  readonly observed: Observed;
}

export interface TableCheck {
  readonly via: 'rpc' | 'ssh';
  /** The name of the step that shows whether the driver is let in at all. */
  readonly access: string;
  readonly granted: () => Promise<string> | string;
  /** Goes before each table's name. */
  readonly prefix: string;
  readonly targets: readonly Target[];
}

export function readAll(driver: Driver, targets: readonly Target[], signal: AbortSignal): Promise<Observed> {
  return observe({ driver: () => driver }, targets, signal);
}

/** Undefined if the driver was not let in. */
export async function checkTables(
  nodeCheck: NodeCheck,
  list: Checklist,
  driver: Driver,
  check: TableCheck,
): Promise<Source | undefined> {
  const { targets, access, via } = check;
  const observed = await readAll(driver, targets, nodeCheck.signal);
  const reads = targets.map((target) => observed.get(target));
  if (!reads.some(({ kind }) => kind === 'read')) {
    const unread = reads.filter((read) => read.kind === 'unread');
    const reason = (unread.find(({ unreachable }) => unreachable) ?? unread[0])?.reason ?? '';
    list.fail(access, reason, { remedy: remedyFor(reason, nodeCheck.node, via) ?? SEND_CAPTURE });
    return undefined;
  }
  list.ok(access, await check.granted());
  for (const table of new Set(targets.map((target) => target.table)))
    checkTable(nodeCheck, list, observed, check, table);
  return { driver, observed };
}

function checkTable(
  nodeCheck: NodeCheck,
  list: Checklist,
  observed: Observed,
  check: TableCheck,
  table: TableName,
): void {
  const name = `${check.prefix}${table}`;
  const targets = check.targets.filter((target) => target.table === table);
  const declared = nodeCheck.declared.filter((one) =>
    targets.some(({ layer }) => one.table === table && one.layer === layer),
  );
  const remedy = (reason: string): ReturnType<typeof remedyFor> =>
    remedyFor(reason, nodeCheck.node, check.via) ?? SEND_CAPTURE;
  const lacking = new Map<string, string>();
  let rows = 0;
  for (const read of targets.map((target) => observed.get(target))) {
    if (read.kind === 'unread') {
      // With nothing declared yet, the next step is an import, which reads the manager's own tables.
      const needed =
        nodeCheck.declared.length > 0 ? declared.length > 0 : MANAGER_TABLES.some((one) => one === table);
      list.fail(name, read.reason, { table, remedy: remedy(read.reason) }, needed);
      return;
    }
    rows = read.rows.length;
    for (const [field, why] of Object.entries(read.unreadFields ?? {})) lacking.set(field, why);
  }
  if (lacking.size === 0) {
    list.ok(name, count(rows, 'row'), { table });
    return;
  }
  const items = [...lacking].map(([field, why]) => `${field}: ${why}`);
  const needed = declared.some((one) =>
    one.rows.some((row) => [...row.fields.keys()].some((field) => lacking.has(field))),
  );
  list.fail(
    name,
    `${count(lacking.size, 'field')} cannot be read`,
    { table, items, remedy: remedy(items.join()) },
    needed,
  );
}
