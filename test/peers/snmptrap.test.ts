/** Traps from Net-SNMP. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { nodeNamed } from '../support/fake-node.js';
import { trapListener } from '../traps/rig.js';

const ACMS = '1.3.6.1.4.1.36.2.18.48';
const TEXT = [`${ACMS}.1`, 's', '21-DEC-2026 03:00:00.00: I: exc: ORDERS: exists: 1'];

function snmptrap(version, community, to, from = '127.0.0.1') {
  // A version 1 trap names its own agent, which must count for nothing.
  const kind = version === '1' ? [ACMS, '127.0.0.7', '6', '1', ''] : ['', ACMS];
  const env = { PATH: process.env.PATH, MIBS: '', SNMP_PERSISTENT_DIR: scratch() };
  const args = ['-v', version, '-c', community, `--clientaddr=${from}`, to, ...kind, ...TEXT];
  return promisify(execFile)('snmptrap', args, { env });
}

test.each(['1', '2c'])(
  'a version %s trap gives a pass to its sender, and only with the community',
  async (version) => {
    const nodes = () => [
      nodeNamed('sender', { host: '127.0.0.3' }),
      nodeNamed('named', { host: '127.0.0.7' }),
    ];
    const { port, judged, hinted } = await trapListener({ nodes });
    await snmptrap(version, 'public', `127.0.0.1:${port}`, '127.0.0.3');
    await snmptrap(version, 'orders', `127.0.0.1:${port}`, '127.0.0.3');
    expect([await judged(2), hinted]).toEqual([['refused', 'accepted'], ['sender']]);
  },
);

test('a trap that reaches a standby is passed on to the replica that has the node, once', async () => {
  const replicas = { peers: 'replicas.example', resolve: async () => ['127.0.0.4', '127.0.0.5'] };
  const standby = await trapListener({ ...replicas, host: '127.0.0.4', nodes: () => [] });
  const leader = await trapListener({ ...replicas, host: '127.0.0.5', port: standby.port });
  await snmptrap('2c', 'orders', `127.0.0.4:${standby.port}`);
  await leader.judged(1);
  await snmptrap('2c', 'public', `127.0.0.4:${standby.port}`);
  expect(await standby.judged(2)).toEqual(['unknown_sender', 'refused']);
  expect([await leader.judged(1), leader.hinted]).toEqual([['accepted'], ['orders1']]);
});
