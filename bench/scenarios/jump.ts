import { duration } from '../figure.js';
import { startFleet } from '../fleet.js';
import { sideBySide } from '../sampling.js';
import type { Scenario } from '../workspace.js';

const NODES = 100;

/** The latency is all at the nodes, so the login to the jump host costs processor time only. */
export const jump: Scenario = async (workspace) => {
  const direct = await startFleet(workspace, { nodes: NODES, scope: 'both' });
  const behind = await startFleet(workspace, {
    nodes: NODES,
    scope: 'both',
    simulator: ['--jump', '--tunnel'],
  });
  await direct.converge();
  await behind.converge();
  const [through, reference] = await sideBySide(
    3,
    () => behind.drift(),
    () => direct.drift(),
  );
  const ratio = (through.seconds / reference.seconds).toFixed(2);
  return [
    {
      work: `drift, both layers, ${NODES} nodes, through a jump host and tunnel, against direct`,
      measured: `${ratio} times (${duration(through)} against ${duration(reference)})`,
    },
  ];
};
