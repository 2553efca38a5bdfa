import { describe, expect, it } from 'vitest';
import { parseSelector } from '../../../src/model/selector.js';
import { Pacer } from '../../../src/reconcile/fleet/pacer.js';
import { eachNode } from '../../../src/reconcile/fleet/sessions.js';
import { haltReason, wavesOf } from '../../../src/reconcile/rollout/rollout.js';

const nodes = [10, 2, 1, 3, 4].map((number) => ({
  name: `n${number}`,
  namespace: 'default',
  labels: number === 4 ? { canary: 'yes' } : {},
}));

describe('waves', () => {
  it.each([
    [{}, 'n1 n2 n3 n4 n10'],
    [{ canary: 1, batchSize: 2 }, '[n1] | n2 n3 | n4 n10'],
    [{ canary: '1%', batchSize: '50%' }, '[n1] | n2 n3 n4 | n10'],
    [{ canary: 9 }, '[n1 n2 n3 n4 n10]'],
    [{ canarySelector: parseSelector('canary') }, '[n4] | n1 n2 n3 n10'],
    [{ canarySelector: parseSelector('nothing') }, '[n1] | n2 n3 n4 n10'],
  ])('of %j', (policy, expected) => {
    const waves = wavesOf(nodes, policy).map((wave) => [
      wave.canary,
      wave.nodes.map(({ name }) => name).join(' '),
    ]);
    expect(waves.map(([canary, names]) => (canary ? `[${names}]` : names)).join(' | ')).toBe(expected);
  });

  it('halt on any failed canary, and once failures pass the threshold', () => {
    const halts = (maxFailures, failed, failedCanaries = 0) =>
      haltReason({ maxFailures }, { total: 25, failed, failedCanaries }) !== undefined;
    expect([halts(0, 0), halts(0, 1), halts('10%', 2), halts('10%', 3), halts(9, 1, 1)]).toEqual([
      false,
      true,
      false,
      true,
      true,
    ]);
  });
});

describe('a fleet run', () => {
  it('bounds the open sessions, and lets the rest pass a node that hangs', async () => {
    let [open, most] = [0, 0];
    const connect = () => {
      most = Math.max(most, ++open);
      return { close: async () => void open-- };
    };
    let release;
    const hung = new Promise((resolve) => (release = resolve));
    const names = await eachNode(nodes, { connect, pacer: new Pacer(2) }, async (node) => {
      if (node === nodes[0]) await hung;
      if (node === nodes.at(-1)) release();
      return node.name;
    });
    expect([names, most, open]).toEqual([['n10', 'n2', 'n1', 'n3', 'n4'], 2, 0]);
  });
});
