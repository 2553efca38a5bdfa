import { within } from '../figure.js';
import { startFleet } from '../fleet.js';
import { probe } from '../probing.js';
import { sideBySide } from '../sampling.js';
import type { Scenario } from '../workspace.js';

export const engine: Scenario = async (workspace) => {
  const fleet = await startFleet(workspace, { nodes: 1000, scope: 'active' });
  await fleet.converge();
  const recording = workspace.path('recording.json');
  await probe(fleet, 'record', recording);
  const [ours, bare] = await sideBySide(
    7,
    () => probe(fleet, 'audit'),
    () => probe(fleet, 'replay', recording),
  );
  return [within('Engine alone, 1,000 nodes, against a bare-socket replay', ours, bare, 2)];
};
