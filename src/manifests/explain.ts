/** A node's desired state, traced back to the lines that it comes from. */
import { TABLES } from '../model/catalogue/index.js';
import { weightOf, type Question } from '../model/collection-weights.js';
import { controlsOf, holdOf } from '../model/controls.js';
import type { Claim, Desired, DesiredTable, Setting } from '../model/desired.js';
import type {
  ExplainedSetting,
  ExplainedValue,
  Explanation,
  Origin,
  RankedRow,
} from '../model/explanation.js';
import type { AcmsNode } from '../model/node.js';
import { addressOf } from '../model/rows.js';
import { LAYERS, type Layer } from '../model/table.js';
import { isInForce } from '../model/waiver.js';

export function explain(
  node: AcmsNode,
  desired: Desired,
  questions: readonly Question[],
  now = new Date(),
): Explanation {
  const controls = controlsOf(desired);
  const waivers = controls?.waivers.filter((waiver) => isInForce(waiver, now)) ?? [];
  const holds = controls?.schedules.flatMap((schedule) => holdOf(schedule, now) ?? []) ?? [];
  const collections = (layer: Layer): DesiredTable | undefined =>
    desired.tables.find((each) => each.table === 'collections' && each.layer === layer);
  return {
    name: node.name,
    namespace: node.namespace,
    suspended: node.spec.suspend,
    configs: desired.configs.map((config) => ({
      ...originOf({ config, path: ['metadata', 'name'] }),
      scope: config.scope,
    })),
    settings: joinLayers(
      desired.tables.flatMap((table) => settingsOf(table).map((item) => ({ item, layer: table.layer }))),
    ),
    collections: joinLayers(
      questions.flatMap((question) =>
        LAYERS.map((layer) => ({ item: { ...question, rows: rank(collections(layer), question) }, layer })),
      ),
    ),
    conflicts: desired.refusals.map(({ message }) => message),
    ...(waivers.length > 0 && { waivers }),
    ...(holds.length > 0 && { holds }),
  };
}

function originOf({ config, path }: Pick<Claim, 'config' | 'path'>): Origin {
  const place = config.locate(path);
  return {
    config: config.name,
    priority: config.priority,
    mode: config.mode,
    file: place?.file,
    line: place?.line,
  };
}

function valueOf(claim: Claim): ExplainedValue {
  return { value: claim.value, ...originOf(claim) };
}

function settingsOf({ table, rows, prunedBy }: DesiredTable): Omit<ExplainedSetting, 'layers'>[] {
  const traced = (address: object, setting: Setting): Omit<ExplainedSetting, 'layers'> => ({
    table,
    ...address,
    ...valueOf(setting),
    overrides: setting.overrides.map(valueOf),
  });
  return [
    ...(prunedBy
      ? [
          traced(
            {},
            { value: 'pruned', config: prunedBy, path: ['spec', 'prune'], overrides: [], askers: [] },
          ),
        ]
      : []),
    ...rows.flatMap(({ key, presence, fields }) => [
      ...(TABLES[table].rows === 'managed' ? [traced({ key }, presence)] : []),
      ...[...fields].map(([field, setting]) => traced(addressOf(table, key, field), setting)),
    ]),
  ];
}

function rank(table: DesiredTable | undefined, question: Question): RankedRow[] {
  const matching = (table?.rows ?? []).flatMap((row) => {
    const weight = row.presence.value === 'present' ? weightOf(row, question) : undefined;
    return weight === undefined ? [] : [{ row, weight }];
  });
  matching.sort((a, b) => b.weight - a.weight);
  return matching.map(({ row: { key, fields, presence }, weight }) => {
    const state = fields.get('state');
    const snapshots = state?.value === 'enabled' && fields.get('storage.state')?.value === 'enabled';
    return {
      key,
      state: state?.value,
      wins: weight === matching[0]?.weight,
      snapshots,
      ...originOf(state ?? presence),
    };
  });
}

/** What is the same on both layers is said once. */
function joinLayers<T extends object>(
  items: readonly { item: T; layer: Layer }[],
): (T & { layers: Layer[] })[] {
  const joined = new Map<string, T & { layers: Layer[] }>();
  for (const { item, layer } of items) {
    const signature = JSON.stringify(item);
    joined.set(signature, { ...item, layers: [...(joined.get(signature)?.layers ?? []), layer] });
  }
  return [...joined.values()];
}
