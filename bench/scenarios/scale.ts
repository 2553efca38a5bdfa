import { memory, within } from '../figure.js';
import { startFleet } from '../fleet.js';
import { sideBySide } from '../sampling.js';
import type { Scenario } from '../workspace.js';

export const scale: Scenario = async (workspace) => {
  const fleet = await startFleet(workspace, { nodes: 10_000, scope: 'active' });
  await fleet.converge();
  const tenth = fleet.only((number) => number % 10 === 0);
  const [large, small] = await sideBySide(
    3,
    () => fleet.drift(),
    () => tenth.drift(),
  );
  return [
    within('drift, 10,000 nodes, against 1,000', large, small, 11),
    memory('drift, 10,000 nodes', large, 1000),
  ];
};
