/** States that no write may bring about, and what of a node can be read. */
import { BOUNDS, CUTS_ACCESS, LAYERS, layerOf } from '../settings.js';
import type { State } from '../state.js';
import type { Sight } from '../world.js';

interface Hazard {
  readonly what: string;
  /** The values that make it. */
  readonly paths: readonly string[];
}

export function lockoutsIn(state: State, layers = LAYERS): Hazard[] {
  return layers.flatMap((layer) => {
    const paths = [`${layer}/parameters/max_logins`, `${layer}/interfaces/snmp`];
    const taken = state[paths[0]] === '1' && state[paths[1]] === 'enabled';
    const cuts = Object.entries(CUTS_ACCESS)
      .filter(([name, value]) => state[`${layer}/${name}`] === value)
      .map(([name, value]) => ({ what: `${layer}/${name} is ${value}`, paths: [`${layer}/${name}`] }));
    return taken ? [{ what: `SNMP takes the only ${layer} login`, paths }, ...cuts] : cuts;
  });
}

export function breachesIn(state: State): Hazard[] {
  return BOUNDS.filter(([low, high]) => Number(state[low]) > Number(state[high])).map((paths) => ({
    what: paths.join(' exceeds '),
    paths,
  }));
}

export const hazardsIn = (state: State) => [...lockoutsIn(state), ...breachesIn(state)];

export const isCutOff = ({ down, state }: Sight) => down || lockoutsIn(state, ['active']).length > 0;

/** ACMSCFG reaches the Remote Manager's file with no login. A QTI that is stopped shows neither layer. */
export function isUnread(sight: Sight, path: string) {
  if (path.includes('/qti/') && sight.state['active/system/qti/retry_timer'] === undefined) return true;
  const inFile = layerOf(path) === 'stored' && !path.includes('/system/');
  return inFile ? sight.down : isCutOff(sight);
}
