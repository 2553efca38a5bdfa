/** Selects the configs for a node, and settles them into its desired state. */
import { groupBy } from '../data/group-by.js';
import { TABLES } from '../model/catalogue/index.js';
import type { AcmsConfig, DeclaredRow } from '../model/config.js';
import {
  isEnforced,
  type Claim,
  type Desired,
  type DesiredRow,
  type DesiredTable,
  type Refusal,
  type Setting,
} from '../model/desired.js';
import { byName, type AcmsNode } from '../model/node.js';
import { breachesOf } from '../model/row-rules.js';
import { settingLabel } from '../model/rows.js';
import { matches } from '../model/selector.js';
import { TABLE_NAMES, layersOf, type Table, type Target } from '../model/table.js';
import { fieldPath } from './check-row.js';
import { placeText } from './problem.js';

export function selects(config: AcmsConfig, node: AcmsNode): boolean {
  return config.namespace === node.namespace && matches(config.selector, node);
}

export function desiredFor(node: AcmsNode, configs: readonly AcmsConfig[]): Desired {
  const selected = configs.filter((config) => selects(config, node));
  return new Merger(selected, node.spec.activeVia).desired();
}

/** What any node would get from these configs, were it managed wholly over SSH. */
export function desiredTogether(configs: readonly AcmsConfig[]): Desired {
  return new Merger(configs, 'ssh').desired();
}

/** Nodes that the same configs select share one desired state, which is merged once. */
export function desiredStates(configs: readonly AcmsConfig[]): (node: AcmsNode) => Desired {
  const merged = new Map<string, Desired>();
  return (node) => {
    const selected = configs.filter((config) => selects(config, node));
    const key = [node.namespace, node.spec.activeVia, ...selected.map(({ name }) => name)].join(' ');
    const desired = merged.get(key) ?? new Merger(selected, node.spec.activeVia).desired();
    merged.set(key, desired);
    return desired;
  };
}

/** `baseline (fleet/baseline.yaml:12)` */
export function claimant({ config, path }: Claim): string {
  const place = config.locate(path);
  return place ? `${config.name} (${placeText(place)})` : config.name;
}

interface Declaration {
  readonly config: AcmsConfig;
  readonly row: DeclaredRow;
}

/** An audit config that says `absent` only agrees with an enforced prune, and so does not save the row. */
function underPrune(row: DesiredRow, config: AcmsConfig): DesiredRow {
  const { presence } = row;
  const agrees = presence.value === 'absent' && !isEnforced(presence) && presence.overrides.length === 0;
  return agrees ? { ...row, presence: { ...presence, config, path: ['spec', 'prune'] } } : row;
}

class Merger {
  private readonly configs: readonly AcmsConfig[];
  /** By message, since most hold for both layers. */
  private readonly refusals = new Map<string, Refusal>();

  constructor(
    configs: readonly AcmsConfig[],
    private readonly activeVia: 'rpc' | 'ssh',
  ) {
    this.configs = configs.toSorted((a, b) => b.priority - a.priority || byName(a, b));
  }

  desired(): Desired {
    const tables = TABLE_NAMES.flatMap((table) =>
      TABLES[table].layers.map((layer) => this.table({ table, layer })),
    );
    return {
      configs: this.configs,
      tables: tables.filter(({ rows, prunedBy }) => rows.length > 0 || prunedBy),
      refusals: [...this.refusals.values()],
    };
  }

  private table(target: Target): DesiredTable {
    const table = TABLES[target.table];
    const configs = this.configs.filter(
      ({ scope }) => table.durable ?? (scope === 'both' || scope === target.layer),
    );
    const declared = configs.flatMap((config) =>
      config.rows.filter((row) => row.table === table.name).map((row) => ({ config, row })),
    );
    const byKey = groupBy(declared, ({ row }) => row.key);
    const rows = [...byKey.values()].flatMap((declarations) => this.row(table, target, declarations) ?? []);
    const pruners = configs.filter(({ prune }) => prune.includes(table.name));
    const enforcers = pruners.filter(({ mode }) => mode === 'enforce');
    const [enforcer] = enforcers;
    return {
      ...target,
      rows: enforcer ? rows.map((row) => underPrune(row, enforcer)) : rows,
      prunedBy: enforcer ?? pruners[0],
      pruners: enforcers.map(({ name }) => name),
    };
  }

  private row(table: Table, target: Target, declarations: readonly Declaration[]): DesiredRow | undefined {
    const first = declarations[0]?.row;
    if (first === undefined) return undefined;
    const label = (field?: string): string => settingLabel(table.name, first.key, field);
    const presence = this.settle(
      target,
      label(),
      declarations.map(({ config, row }) => ({
        config,
        path: row.path,
        value: row.absent ? 'absent' : 'present',
      })),
    );
    if (presence === undefined) return undefined;

    const fields = new Map<string, Setting>();
    for (const field of presence.value === 'present' ? table.fields : []) {
      if (!layersOf(field).includes(target.layer)) continue;
      const claims = declarations.flatMap(({ config, row }) => {
        const value = row.values[field.name];
        return value === undefined ? [] : [{ config, value, path: fieldPath(row, field.name) }];
      });
      const setting = this.settle(target, label(field.name), claims);
      if (setting === undefined) continue;
      fields.set(field.name, setting);
      if (setting.value === field.cutsAccessAt && isEnforced(setting) && this.activeVia !== 'ssh') {
        const message = `${label(field.name)}: ${setting.value}, from ${claimant(setting)}, would cut off our own access; only a node with activeVia: ssh can have it`;
        this.refuse(target, 'Unsafe', message, [setting]);
      }
    }
    this.checkTogether(target, label(), fields);
    const declaresSomething = table.rows === 'managed' || fields.size > 0;
    return declaresSomething ? { key: first.key, id: first.id, presence, fields } : undefined;
  }

  /** `claims` are in the order of priority. A disagreement that a higher claim overrides is no conflict. */
  private settle(target: Target, label: string, claims: readonly Claim[]): Setting | undefined {
    const top = claims[0];
    if (top === undefined) return undefined;
    const overrides = claims.filter(({ value }) => value !== top.value);
    const rival = overrides[0];
    if (rival?.config.priority === top.config.priority) {
      const message =
        `${label}: ${claimant(top)} says ${top.value} and ${claimant(rival)} says ${rival.value}, ` +
        `both at priority ${top.config.priority}; make them agree, or give one a higher priority`;
      this.refuse(target, 'Conflict', message, [top, rival]);
    }
    // An audit config that only agrees with an enforcing one does not switch enforcement off.
    const unopposed = claims.filter(({ config }) => !rival || config.priority > rival.config.priority);
    const askers = claims
      .filter((claim) => claim.value === top.value && isEnforced(claim))
      .map(({ config }) => config.name);
    return { ...(unopposed.find(isEnforced) ?? top), overrides, askers };
  }

  /** Each config is sound alone, but one may give the minimum and another the maximum. */
  private checkTogether(target: Target, label: string, fields: ReadonlyMap<string, Setting>): void {
    const values = Object.fromEntries([...fields].map(([name, { value }]) => [name, value]));
    for (const breach of breachesOf(target.table, values)) {
      const claims = breach.fields.flatMap((name) => fields.get(name) ?? []);
      this.refuse(
        target,
        'Conflict',
        `${label}: ${breach.message}; they come from ${claims.map(claimant).join(' and ')}`,
        claims,
      );
    }
  }

  private refuse(target: Target, reason: Refusal['reason'], message: string, claims: readonly Claim[]): void {
    if (this.refusals.has(message)) return;
    this.refusals.set(message, {
      ...target,
      reason,
      message,
      sources: claims.map(({ config }) => config.name),
    });
  }
}
