import { describe, expect, it } from 'vitest';
import { Pacer } from '../../../src/reconcile/fleet/pacer.js';
import { eachNode } from '../../../src/reconcile/fleet/sessions.js';

const nodes = [10, 2, 1, 3, 4].map((number) => ({ name: `n${number}`, namespace: 'default' }));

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
