import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { listRuns, readRun } from '../../src/history/reader.js';
import { acmsctl, spawnCli } from '../support/cli.js';
import { startRig, WISHES } from './rig.js';
import { unaccountedWrites, undeclaredChanges, unmetWishes } from './verdicts.js';
import { Witness } from './witness.js';

describe.each([
  ['SIGKILL', [null, 'SIGKILL']],
  ['SIGINT', [1, null]],
] as const)('acmsctl apply, ended by %s', (signal, ending) => {
  it.each(['rpc', 'ssh'])(
    'during a write over %s, loses nothing and is finished by the next run',
    async (via) => {
      const { nodes, journal, apply, flags } = await startRig(3);
      const witnesses = nodes.map(({ node }) => new Witness(node, journal));
      const child = await spawnCli(apply);
      let writes = 0;
      // The node makes its second write on this path and never says so.
      nodes[1].onCall = (call) => {
        if (call.via !== via || !call.isWrite || ++writes < 2) return undefined;
        child.kill(signal);
        return 'lost';
      };
      expect(await once(child, 'exit')).toEqual(ending);
      expect(writes).toBe(2);
      nodes[1].onCall = undefined;

      const run = await readRun(journal, (await listRuns(journal))[0]);
      expect(run).toMatchObject({ finished: signal === 'SIGINT', damage: [] });
      nodes.forEach(({ node }, index) => {
        const entries = run.entries.filter((entry) => entry.node.name === node.name);
        expect(unaccountedWrites(entries, witnesses[index].writes, -1)).toEqual([]);
      });
      const last = run.entries.findLast(({ node }) => node.name === 'node2');
      expect(last.outcome?.status).toBe(signal === 'SIGINT' ? 'unknown' : undefined);
      expect((await acmsctl(['drift', ...flags])).status).toBe(2);

      expect(await acmsctl(apply)).toMatchObject({ status: 0 });
      expect(witnesses.flatMap((witness) => undeclaredChanges(WISHES, witness))).toEqual([]);
      expect(nodes.flatMap(({ node }) => unmetWishes(WISHES, node.snapshot()))).toEqual([]);
    },
  );
});
