import { expect, it } from 'vitest';
import { listRuns, readRun } from '../../src/history/reader.js';
import { acmsctl } from '../support/cli.js';
import { startRig } from './rig.js';

const ORDERS = { entity: 'exc', name: 'ORDERS', class: 'runtime' } as const;

it.each(['rpc', 'ssh'] as const)(
  'neither claims nor undoes a row that a person adds just ahead of us, over %s',
  async (activeVia) => {
    const { nodes, journal, apply } = await startRig(2, { activeVia });
    const theirs = [{ storage_interval: 77 }, { coll_state: 'enabled' }];
    nodes.forEach((served, index) => {
      served.onCall = ({ name }) => {
        if (/^(ACMSMGR )?ADD.COLLECTION/.test(name))
          served.node.byHand.active.addCollection(ORDERS, theirs[index]);
        return name.startsWith('ACMSCFG SET') ? 'refused' : undefined;
      };
    });
    expect((await acmsctl(apply)).status).toBe(1);

    expect(nodes.map(({ node }) => node.byHand.active.collections()[2])).toMatchObject(theirs);
    const { entries } = await readRun(journal, (await listRuns(journal))[0]);
    const ours = entries.filter(({ write }) => write.table === 'collections');
    expect(ours.map(({ write, outcome }) => [write.action, outcome.status]).sort()).toEqual([
      ['add', 'already'],
      ['add', 'failed'],
    ]);
  },
);
