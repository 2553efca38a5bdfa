/** Simulated nodes on which a config has been applied, for `acmsctl restart` in this process. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratch } from './cli.js';
import { configDocument } from './engine.js';
import { startNodes, type TestFleetOptions } from './fleet.js';
import { runHere } from './in-process.js';

export const WAITS = {
  tsc: { system: { tsc: { cp_slots: 9 } } },
  qti: { system: { qti: { qti_priority: 7 } } },
  application: {
    allow: { quotas: true },
    applications: [{ name: 'ORDERS', settings: { astlm: 777, max_tasks: 33 } }],
  },
  acms: { system: { acc: { max_appl: 33 } } },
  manager: { parameters: { timer_priority: 7 } },
};

export async function restartSite(
  spec,
  { count = 1, ...options }: TestFleetOptions & { count?: number } = {},
) {
  const folder = scratch();
  const fleet = await startNodes(count, options);
  const files = await fleet.write(join(folder, 'sim'));
  const [config, journal] = [join(folder, 'config.json'), join(folder, 'journal')];
  const declare = (declared, ...others) =>
    writeFileSync(
      config,
      JSON.stringify({
        apiVersion: 'v1',
        kind: 'List',
        items: [configDocument(declared, 'site'), ...others],
      }),
    );
  const flags = [...files.flags, '-f', config, '--journal', journal, '--timeout', '30s'];
  const restart = (args: string[] = [], answer?) => runHere(['restart', ...flags, ...args], answer);
  declare(spec);
  expect(await runHere(['apply', '--yes', ...flags])).toMatchObject({ status: 0 });
  return {
    folder,
    files,
    journal,
    declare,
    restart,
    served: fleet.nodes,
    nodes: fleet.nodes.map(({ node }) => node),
    operations: () => fleet.nodes.map(({ node }) => node.operations.records),
    /** With `--yes`, and the nodes of its JSON. */
    async result(...args: string[]) {
      const { status, stdout, stderr } = await restart(['--yes', '--wait', '2s', '-o', 'json', ...args]);
      expect(stdout, stderr).not.toBe('');
      return { status, stderr, ...JSON.parse(stdout) };
    },
  };
}
