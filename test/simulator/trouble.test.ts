import { expect, it } from 'vitest';
import { makeTrouble } from '../../src/simulator/trouble.js';
import { startNodes } from '../support/fleet.js';

const calm = { silent: 0, faultRate: 0, faults: ['lost', 'late'], seed: 1 };

it('silences exactly the share of nodes that is asked for', async () => {
  const { nodes } = await startNodes(30, { ssh: false, portmapper: false });
  makeTrouble(nodes, { ...calm, silent: 0.1 });
  expect(nodes.filter(({ silent }) => silent).map(({ node }) => node.name)).toEqual([
    'node10',
    'node20',
    'node30',
  ]);
});

it('draws the same faults from the same seed, at about the rate that is asked for', async () => {
  const { nodes } = await startNodes(1, { ssh: false });
  const draw = (seed: number) => {
    makeTrouble(nodes, { ...calm, faultRate: 0.25, seed });
    return Array.from({ length: 2000 }, nodes[0].onCall);
  };
  expect(draw(1)).toEqual(draw(1));
  expect(draw(1)).not.toEqual(draw(2));
  expect(new Set(draw(1))).toEqual(new Set([undefined, 'lost', 'late']));
  expect(draw(1).filter(Boolean).length / 2000).toBeCloseTo(0.25, 1);
});
