import { memory, within } from '../figure.js';
import { startFleet } from '../fleet.js';
import { sideBySide } from '../sampling.js';
import type { Scenario } from '../workspace.js';

export const drift: Scenario = async (workspace) => {
  const fleet = await startFleet(workspace, { nodes: 1000, scope: 'active' });
  await fleet.converge();
  const first = fleet.only((number) => number === 1);
  const [all, one] = await sideBySide(
    7,
    () => fleet.drift(),
    () => first.drift(),
  );
  return [
    within('drift, 1,000 nodes, against one node', all, one, 4),
    memory('drift, 1,000 nodes', all, 250),
  ];
};
