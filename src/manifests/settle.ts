/** Settles what several configs say of one row. */
import { TABLES } from '../model/catalogue/index.js';
import type { AcmsConfig, DeclaredRow } from '../model/config.js';
import { isEnforced, type Claim, type DesiredRow, type Refusal, type Setting } from '../model/desired.js';
import type { NodeSpec } from '../model/node.js';
import { breachesOf } from '../model/row-rules.js';
import { settingLabel } from '../model/rows.js';
import { layersOf, type Target } from '../model/table.js';
import { fieldPath } from './check-row.js';
import { placeText } from './problem.js';

export interface Declaration {
  readonly config: AcmsConfig;
  readonly row: DeclaredRow;
}

export interface SettledRow {
  /** Left out if nothing is declared for this layer. */
  readonly row?: DesiredRow;
  readonly refusals: readonly Refusal[];
}

type Refuse = (reason: Refusal['reason'], message: string, claims: readonly Claim[]) => void;

/** `baseline (fleet/baseline.yaml:12)` */
export function claimant({ config, path }: Pick<Claim, 'config' | 'path'>): string {
  const place = config.locate(path);
  return place ? `${config.name} (${placeText(place)})` : config.name;
}

/** `declarations` are of one key, in the order of priority. */
export function settleRow(
  target: Target,
  declarations: readonly Declaration[],
  activeVia: NodeSpec['activeVia'],
): SettledRow {
  const table = TABLES[target.table];
  const refusals: Refusal[] = [];
  const refuse: Refuse = (reason, message, claims) => {
    refusals.push({ ...target, reason, message, sources: claims.map(({ config }) => config.name) });
  };
  const first = declarations[0]?.row;
  if (first === undefined) return { refusals };
  const label = (field?: string): string => settingLabel(table.name, first.key, field);
  const presence = settle(
    label(),
    declarations.map(({ config, row }) => ({
      config,
      path: row.path,
      value: row.absent ? 'absent' : 'present',
    })),
    refuse,
  );
  if (presence === undefined) return { refusals };

  const fields = new Map<string, Setting>();
  for (const field of presence.value === 'present' ? table.fields : []) {
    if (!layersOf(field).includes(target.layer)) continue;
    if (!declarations.some(({ row }) => field.name in row.values)) continue;
    const claims = declarations.flatMap(({ config, row }) => {
      const value = row.values[field.name];
      return value === undefined ? [] : [{ config, value, path: fieldPath(row, field.name) }];
    });
    const setting = settle(label(field.name), claims, refuse);
    if (setting === undefined) continue;
    fields.set(field.name, setting);
    if (setting.value === field.cutsAccessAt && isEnforced(setting) && activeVia !== 'ssh') {
      const message = `${label(field.name)}: ${setting.value}, from ${claimant(setting)}, would cut off our own access; only a node with activeVia: ssh can have it`;
      refuse('Unsafe', message, [setting]);
    }
  }
  checkTogether(target, label(), fields, refuse);
  const declaresSomething = table.rows === 'managed' || fields.size > 0;
  return {
    row: declaresSomething ? { key: first.key, id: first.id, presence, fields } : undefined,
    refusals,
  };
}

/** Most settings override nothing, and a fleet holds hundreds of thousands of them. */
const NO_CLAIMS: readonly Claim[] = [];

/** `claims` are in the order of priority. A disagreement that a higher claim overrides is no conflict. */
function settle(label: string, claims: readonly Claim[], refuse: Refuse): Setting | undefined {
  const top = claims[0];
  if (top === undefined) return undefined;
  const overrides = claims.filter(({ value }) => value !== top.value);
  const rival = overrides[0];
  if (rival?.config.priority === top.config.priority) {
    const message =
      `${label}: ${claimant(top)} says ${top.value} and ${claimant(rival)} says ${rival.value}, ` +
      `both at priority ${top.config.priority}; make them agree, or give one a higher priority`;
    refuse('Conflict', message, [top, rival]);
  }
  // An audit config that only agrees with an enforcing one does not switch enforcement off.
  const unopposed = claims.filter(({ config }) => !rival || config.priority > rival.config.priority);
  const askers = claims
    .filter((claim) => claim.value === top.value && isEnforced(claim))
    .map(({ config }) => config.name);
  const { config, path, value } = unopposed.find(isEnforced) ?? top;
  return { config, path, value, overrides: rival ? [...overrides] : NO_CLAIMS, askers };
}

/** Each config is sound alone, but one may give the minimum and another the maximum. */
function checkTogether(
  target: Target,
  label: string,
  fields: ReadonlyMap<string, Setting>,
  refuse: Refuse,
): void {
  const values = Object.fromEntries([...fields].map(([name, { value }]) => [name, value]));
  for (const breach of breachesOf(target.table, values)) {
    const claims = breach.fields.flatMap((name) => fields.get(name) ?? []);
    refuse(
      'Conflict',
      `${label}: ${breach.message}; they come from ${claims.map(claimant).join(' and ')}`,
      claims,
    );
  }
}
