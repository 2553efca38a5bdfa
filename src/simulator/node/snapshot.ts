import type { Acms } from './acms.js';
import type { Entity } from './entity.js';
import type { FilterRow } from './filters.js';
import { SETTINGS, type Layer, type Value, type Values } from './settings.js';
import type { Tables } from './tables.js';

/**
 * Every setting of a node, by `layer/table/key/field`, with no counters or alarm times:
 * `active/parameters/max_logins`, `stored/traps/acc/ACMS01ACC/exists/min`, `active/errorFilters/664`.
 */
export type Snapshot = Readonly<Record<string, Value>>;

export interface Change {
  readonly path: string;
  readonly before: Value | undefined;
  readonly after: Value | undefined;
}

/** What is left out is left out of the snapshot. */
export interface NodeState {
  readonly active?: Tables;
  readonly stored?: Tables;
  readonly filters?: readonly FilterRow[];
  readonly acms?: Acms;
}

type Put = (prefix: string, values: Values) => void;

export function takeSnapshot({ active, stored, filters = [], acms }: NodeState): Snapshot {
  const snapshot: Record<string, Value> = {};
  const put: Put = (prefix, values) => {
    for (const [field, value] of Object.entries(values)) snapshot[`${prefix}/${field}`] = value;
  };
  if (active) putTables(put, 'active', active);
  if (stored) putTables(put, 'stored', stored);
  for (const { code, name } of filters) put('active/errorFilters', { [code]: name });
  for (const entity of acms?.entitiesOf() ?? []) putEntity(put, entity);
  return snapshot;
}

export function differences(before: Snapshot, after: Snapshot): Change[] {
  const paths = [...Object.keys(before), ...Object.keys(after).filter((path) => !(path in before))];
  return paths
    .filter((path) => before[path] !== after[path])
    .map((path) => ({ path, before: before[path], after: after[path] }));
}

function putTables(put: Put, layer: Layer, tables: Tables): void {
  put(`${layer}/parameters`, tables.parameters.values);
  put(`${layer}/interfaces`, tables.interfaces);
  for (const { entity, name, class: kind, ...fields } of tables.collections.rows) {
    put(`${layer}/collections/${entity}/${name}/${kind}`, fields);
  }
  for (const { entity, name, parameter, min, max, severity } of tables.traps.rows) {
    put(`${layer}/traps/${entity}/${name}/${parameter}`, { min, max, severity });
  }
}

function putEntity(put: Put, entity: Entity): void {
  const { kind, application = '', server = '' } = entity.identity;
  const named = kind === 'exc' ? `applications/${application}` : `servers/${application}/${server}`;
  const path = application === '' ? `system/${kind}` : named;
  if (entity.state === 'running') put(`active/${path}`, entity.active);
  for (const [name, rule] of Object.entries(SETTINGS[kind])) {
    if (rule.home !== 'build') put(`stored/${path}`, { [name]: entity.stored(name) });
  }
}
