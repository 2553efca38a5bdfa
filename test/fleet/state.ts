/** A simulated node's settings, read and changed from the inside. */
import { Refusal, type SimulatedNode } from '../../src/simulator/node/index.js';
import { isQuota, layersOf, SETTINGS } from './settings.js';

/** By path. A row is `present` or `absent`. The fields of an absent row and of a stopped process are undefined. */
export type State = Readonly<Record<string, string | undefined>>;

const PATHS = Object.keys(SETTINGS).flatMap((name) =>
  layersOf(name).map((layer) => [`${layer}/${name}`, [layer, ...name.split('/')]] as const),
);

export function stateOf(node: SimulatedNode): State {
  const state = {};
  for (const [path, parts] of PATHS) state[path] = valueAt(node, parts)?.toString();
  // The CP's own account keeps its quota while the CP is set to run under another.
  state['account/ACMS_CP/fillm'] = String(node.acms['disk'].sysuaf.get('sysuaf/ACMS_CP/fillm') ?? 128);
  return state;
}

/** Where a value really lives: a quota belongs to the account that its process will start under. */
export function homeOf(path: string, state: State) {
  if (!isQuota(path) || !path.includes('/cp/')) return path;
  return state['stored/system/tsc/cp_username'] === 'ACMS_CP'
    ? 'account/ACMS_CP/fillm'
    : 'stored/system/acc/fillm';
}

function valueAt(node: SimulatedNode, [layer, table, first, second, third, field]: readonly string[]) {
  const tables = layer === 'active' ? node.manager.tables : node.configFile;
  const ofRow = (row) => (field ? row?.[field] : row ? 'present' : 'absent');
  const ofEntity = (entity, name) =>
    layer === 'stored' ? entity.stored(name) : entity.state === 'running' ? entity.active[name] : undefined;
  switch (table) {
    case 'parameters':
      return tables.parameters.get(first);
    case 'interfaces':
      return tables.interfaces[first];
    case 'traps':
    case 'collections':
      return ofRow(tables[table].rows.find(({ entity, name }) => entity === first && name === second));
    case 'errorFilters':
      return ofRow(node.filters.rows.find(({ code }) => code === Number(first)));
    case 'system':
      return ofEntity(node.acms.processes[first], second);
    case 'applications':
      return ofEntity(node.acms.applications[0].exc, second);
    default:
      return ofEntity(node.acms.applications[0].servers[0], third);
  }
}

/** What the node refuses is skipped. */
export function setByHand(node: SimulatedNode, path: string, text: string) {
  const [layer, table, first, second, third, field] = path.split('/');
  const value = /^\d+$/.test(text) ? Number(text) : text;
  const { active, [layer]: editor } = node.byHand;
  const editRow = (noun: string, key: object) => {
    if (text === 'absent') return editor[`delete${noun}`](key);
    const exists = valueAt(node, [layer, table, first, second, third]) === 'present';
    return editor[`${exists ? 'set' : 'add'}${noun}`](key, field ? { [field]: value } : {});
  };
  const edits = {
    parameters: () => editor.setParameters({ [first]: value }),
    interfaces: () => editor.setInterface(first, value),
    traps: () => editRow('Trap', { entity: first, name: second, parameter: third }),
    collections: () => editRow('Collection', { entity: first, name: second, class: third }),
    errorFilters: () => active[text === 'absent' ? 'deleteFilter' : 'addFilter'](Number(first)),
    system: () => active.setEntity(first, layer, { [second]: value }),
    applications: () => active.setEntity({ application: first }, layer, { [second]: value }),
    servers: () => active.setEntity({ application: first, server: second }, layer, { [third]: value }),
  };
  try {
    edits[table]();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}
