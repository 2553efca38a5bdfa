/** Reads whole tables, whatever the configs declare, for `get` and `compare`. */
import type { AcmsNode } from '../../model/node.js';
import { needsAcmscfg, type TableName } from '../../model/table.js';
import { Observed, allTargets, observe } from '../../reconcile/observe.js';
import { NEVER_SHOWN } from '../../reconcile/port.js';
import type { Condition } from '../../report/tables/condition.js';
import { NOT_RUNNING, pairedTable, type NodeTables } from '../../report/tables/paired.js';
import { matching } from '../../report/tables/where.js';
import type { OpenFleet } from './connect.js';

const NO_SSH = 'the node has no ssh section, and only ACMSCFG on the node reaches the stored layer';

/** With conditions, the nodes that surely do not meet them are left out. */
export async function readTables(
  open: OpenFleet,
  nodes: readonly AcmsNode[],
  tables: readonly TableName[],
  conditions: readonly Condition[] = [],
): Promise<NodeTables[]> {
  const targets = allTargets(tables);
  const items = await open.each(nodes, 'Reading', async (node, session): Promise<NodeTables[]> => {
    const metadata = { name: node.name, namespace: node.namespace };
    const match = conditions.length > 0 ? 'unknown' : undefined;
    if (node.spec.suspend) return [{ metadata, skipped: 'Suspended', match, tables: [] }];

    const beyondReach = node.spec.ssh === undefined ? targets.filter(needsAcmscfg) : [];
    const observed = new Observed();
    for (const target of beyondReach) observed.set(target, { kind: 'unread', reason: NO_SSH });
    const within = targets.filter((target) => !beyondReach.includes(target));
    await observe(session, within, open.signal, observed);
    if (conditions.length === 0)
      return [{ metadata, tables: tables.map((table) => pairedTable(table, observed)) }];
    const found = matching(conditions, observed);
    return found ? [{ metadata, ...found }] : [];
  });
  return items.flat();
}

/** A node that has no ssh was never expected to show its stored layer, nor a screen what it never shows. */
export function hasFailed({ tables }: NodeTables): boolean {
  return tables.some(
    ({ unread = {}, unreadFields = {} }) =>
      Object.values(unreadFields).some((fields) =>
        Object.values(fields).some((why) => why !== NEVER_SHOWN),
      ) || Object.values(unread).some((why) => why !== NO_SSH && why !== NOT_RUNNING),
  );
}
