/** A fleet that wants nine writes on each node, and the real CLI pointed at it. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/cli.js';
import { startNodes, type TestFleetOptions } from '../support/fleet.js';
import { ANYTHING, configOf, type Wish } from './declaration.js';

const SPEC = {
  nodeSelector: {},
  parameters: { max_logins: 30 },
  collections: [{ entity: 'exc', name: 'ORDERS', class: 'runtime', state: 'enabled' }],
  traps: [{ entity: '*', absent: true }],
  errorFilters: [{ code: 664 }],
  system: { tsc: { max_logins: 200 } },
};

const bothLayers = (path: string, value: Wish['value']) =>
  ['active', 'stored'].map((layer) => ({ path: `${layer}/${path}`, value, writable: true }));

export const WISHES: Wish[] = [
  ...bothLayers('parameters/max_logins', 30),
  ...bothLayers('collections/exc/ORDERS/runtime/coll_state', 'enabled'),
  ...bothLayers('traps/*/*/exists/min', undefined),
  ...bothLayers('system/tsc/max_logins', 200),
  { path: 'active/errorFilters/664', value: ANYTHING, writable: true },
];

export async function startRig(count: number, options: TestFleetOptions = {}) {
  const folder = scratch();
  const fleet = await startNodes(count, options);
  const [config, journal] = [join(folder, 'config.json'), join(folder, 'journal')];
  writeFileSync(config, configOf({ spec: SPEC }));
  const flags = [...(await fleet.write(folder)).flags, '-f', config, '--timeout', '50s'];
  return { nodes: fleet.nodes, journal, flags, apply: ['apply', '--yes', '--journal', journal, ...flags] };
}
