import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { SILENT_LOG } from '../../src/io/log.js';
import { systemClock } from '../../src/runtime/clock.js';
import { listenForTraps } from '../../src/traps/listener.js';
import { scratch } from '../support/cli.js';
import { nodeNamed } from '../support/fake-node.js';

/** A listener for the community `orders`. Its one node is on 127.0.0.1 unless told otherwise. */
export async function trapListener({ host = '127.0.0.1', port = 0, community = 'orders\r\n', ...rest } = {}) {
  const communityFile = join(scratch(), 'community');
  writeFileSync(communityFile, community);
  const [hinted, results] = [[], []];
  const listener = await listenForTraps({
    address: { host, port },
    communityFile,
    nodes: () => [nodeNamed('orders1', { host: '127.0.0.1' })],
    onHint: ({ name }) => hinted.push(name),
    onTrap: (result) => results.push(result),
    clock: systemClock,
    log: SILENT_LOG,
    ...rest,
  });
  onTestFinished(() => listener.close());
  const judged = (count) =>
    vi.waitUntil(() => results.length >= count && results, { timeout: 30_000, interval: 2 });
  return { port: listener.port, hinted, judged };
}
