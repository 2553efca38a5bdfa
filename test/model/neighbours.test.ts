import { describe, expect, it } from 'vitest';
import { areTwins } from '../../src/model/neighbours.js';
import { nodeNamed } from '../support/fake-node.js';

const via = (host, tunnel, port = 22) =>
  nodeNamed('n', {
    host: '10.0.0.1',
    rpc: { portmapperPort: 111, tunnel },
    ssh: { port, acmsmgr: {}, jump: host && { host, port: 22 } },
  });

describe('nodes with one host name', () => {
  it.each([
    ['behind one jump host', true, via('a', true), via('A.', true)],
    ['behind two jump hosts', false, via('a', true), via('b', true)],
    ['of which one is behind a jump host', false, via('a', true), via(undefined, true)],
    ['whose RPC passes both jump hosts by', true, via('a', false), via('b', false)],
    ['that tunnel through different SSH ports', false, via(undefined, true, 1), via(undefined, true, 2)],
  ])('%s are twins: %s', (_, twins, one, other) => expect(areTwins(one, other)).toBe(twins));
});
