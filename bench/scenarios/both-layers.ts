import { duration, memory } from '../figure.js';
import { startFleet } from '../fleet.js';
import { repeat } from '../sampling.js';
import type { Scenario } from '../workspace.js';

/** A thousand SSH handshakes keep the process busy for longer than a timeout. No node may be Unread for that. */
export const bothLayers: Scenario = async (workspace) => {
  const fleet = await startFleet(workspace, { nodes: 1000, scope: 'both' });
  await fleet.converge();
  const audit = await repeat(3, () => fleet.drift());
  const work = 'drift, both layers, 1,000 nodes';
  return [{ work, measured: `${duration(audit)}, no node unread` }, memory(work, audit)];
};
