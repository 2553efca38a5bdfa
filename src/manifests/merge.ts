/** Merges the configs that select a node into its desired state. */
import { groupBy } from '../data/group-by.js';
import { Memo, once } from '../data/memo.js';
import { TABLES } from '../model/catalogue/index.js';
import type { AcmsConfig } from '../model/config.js';
import {
  isEnforced,
  type Desired,
  type DesiredRow,
  type DesiredTable,
  type Refusal,
} from '../model/desired.js';
import { byName, type AcmsNode, type NodeSpec } from '../model/node.js';
import { matches } from '../model/selector.js';
import { TABLE_NAMES, type TableName, type Target } from '../model/table.js';
import { settleRow, type Declaration, type SettledRow } from './settle.js';

export function selects(config: AcmsConfig, node: AcmsNode): boolean {
  return config.namespace === node.namespace && matches(config.selector, node);
}

export function byPriority(a: AcmsConfig, b: AcmsConfig): number {
  return b.priority - a.priority || byName(a, b);
}

/** For one node. It tries every config, so a fleet needs a `ConfigIndex`. */
export function desiredFor(node: AcmsNode, configs: readonly AcmsConfig[]): Desired {
  const selected = configs.filter((config) => selects(config, node));
  return new Merger(node.spec.activeVia).desired(selected.sort(byPriority));
}

/** @internal What any node would get from these configs, were it managed wholly over SSH. */
export function desiredTogether(configs: readonly AcmsConfig[]): Desired {
  return new Merger('ssh').desired(configs.toSorted(byPriority));
}

const TARGETS = TABLE_NAMES.flatMap((table) =>
  TABLES[table].layers.map((layer): Target => ({ table, layer })),
);

const declarationsOf = once((config: AcmsConfig): ReadonlyMap<TableName, readonly Declaration[]> =>
  groupBy(
    config.rows.map((row) => ({ config, row })),
    ({ row }) => row.table,
  ),
);

function hasSay(config: AcmsConfig, { table, layer }: Target): boolean {
  const inScope = TABLES[table].durable ?? (config.scope === 'both' || config.scope === layer);
  return inScope && (declarationsOf(config).has(table) || config.prune.includes(table));
}

/** An audit config that says `absent` only agrees with an enforced prune, and so does not save the row. */
function underPrune(row: DesiredRow, config: AcmsConfig): DesiredRow {
  const { presence } = row;
  const agrees = presence.value === 'absent' && !isEnforced(presence) && presence.overrides.length === 0;
  return agrees ? { ...row, presence: { ...presence, config, path: ['spec', 'prune'] } } : row;
}

interface SettledTable {
  readonly table: DesiredTable;
  readonly refusals: readonly Refusal[];
}

/** A row, a table or a whole state is merged once for the configs that have a say in it, and then shared. */
export class Merger {
  private readonly states = new Memo<Desired>();
  private readonly tables = new Memo<SettledTable>();
  private readonly rows = new Map<Target, Memo<SettledRow, Declaration>>();

  constructor(private readonly activeVia: NodeSpec['activeVia']) {}

  /** `configs` are in the order of `byPriority`. */
  desired(configs: readonly AcmsConfig[]): Desired {
    return this.states.after(sharedFirst(configs)).value(() => {
      const settled = TARGETS.flatMap((target) => {
        const own = configs.filter((config) => hasSay(config, target));
        if (own.length === 0) return [];
        return this.tables.after([target, ...sharedFirst(own)]).value(() => this.table(target, own));
      });
      // By message, since most hold for both layers.
      const refusals = new Map<string, Refusal>();
      for (const refusal of settled.flatMap((each) => each.refusals))
        if (!refusals.has(refusal.message)) refusals.set(refusal.message, refusal);
      return {
        configs,
        tables: settled.map(({ table }) => table).filter(({ rows, prunedBy }) => rows.length > 0 || prunedBy),
        refusals: [...refusals.values()],
      };
    });
  }

  private table(target: Target, configs: readonly AcmsConfig[]): SettledTable {
    // A table is merged for every node that overrides a row of it, so nothing is made here for a row that is known.
    const root = this.rows.get(target) ?? new Memo();
    this.rows.set(target, root);
    const byKey = new Map<string, Memo<SettledRow, Declaration>>();
    for (const config of configs) {
      for (const declaration of declarationsOf(config).get(target.table) ?? []) {
        const { key } = declaration.row;
        byKey.set(key, (byKey.get(key) ?? root).step(declaration));
      }
    }
    const pruners = configs.filter(({ prune }) => prune.includes(target.table));
    const enforcers = pruners.filter(({ mode }) => mode === 'enforce');
    const [enforcer] = enforcers;
    const rows: DesiredRow[] = [];
    const refusals: Refusal[] = [];
    for (const memo of byKey.values()) {
      const settled = memo.known ?? memo.value(() => settleRow(target, memo.steps, this.activeVia));
      if (settled.row) rows.push(enforcer ? underPrune(settled.row, enforcer) : settled.row);
      for (const refusal of settled.refusals) refusals.push(refusal);
    }
    return {
      // A list that was pushed to keeps spare room, and its copy has none.
      table: {
        ...target,
        rows: rows.slice(),
        prunedBy: enforcer ?? pruners[0],
        pruners: enforcers.map(({ name }) => name),
      },
      refusals: refusals.slice(),
    };
  }
}

/** A node's own override has the highest priority, so from the other end most nodes take the same steps. */
function sharedFirst(configs: readonly AcmsConfig[]): AcmsConfig[] {
  return configs.toReversed();
}
