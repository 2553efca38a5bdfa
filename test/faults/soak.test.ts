/** A soaking canary over real drivers, with a fault at one of its calls. FAULT_SCHEDULES=1000 tries each fault at each call. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { expect, it } from 'vitest';
import { FAULTS } from '../../src/simulator/faults.js';
import { scratch } from '../support/cli.js';
import { openNodes } from '../support/fleet.js';
import { runHere } from '../support/in-process.js';
import { configOf } from './declaration.js';

const EVERY_FAULT = Number(process.env.FAULT_SCHEDULES ?? 0) >= 1000;
const PATH = 'active/parameters/max_logins';
const SPEC = {
  nodeSelector: {},
  scope: 'active',
  parameters: { max_logins: 30 },
  rollout: { canary: 1, soak: '1s', onFailure: 'rollback' },
};

/** The canary's application stops during the soak, whatever else happens. */
async function play(folder: string, at?: number, fault?: string) {
  const fleet = await openNodes(2, { ssh: false, lateMs: 700 });
  try {
    const [canary, other] = fleet.nodes;
    const { flags } = await fleet.write(folder);
    writeFileSync(join(folder, 'config.json'), configOf({ spec: SPEC }));
    let [calls, soaked] = [0, false];
    canary.onCall = () => (calls++ === at ? fault : undefined);
    const progress = (title: string) => {
      if (title === 'Soaking') canary.stop({ application: 'ORDERS' });
      soaked ||= title === 'Soaking';
      return { tick() {}, done() {} };
    };
    const words = ['apply', '--yes', ...flags, '-f', join(folder, 'config.json'), '-o', 'json'];
    const more = [
      '--canary',
      `acmsoperator.io/name=${canary.acmsNode.name}`,
      '--journal',
      join(folder, 'journal'),
      '--timeout',
      fault ? '500ms' : '100s',
    ];
    const { status, stdout } = await runHere([...words, ...more], undefined, { progress });
    const [said] = JSON.parse(stdout).nodes;
    const kept = canary.node.snapshot()[PATH] === 30;
    const breaches = [
      status === 0 && 'it exited 0',
      canary.node.writes.length > 0 && other.node.writes.length > 0 && 'a wave followed the canary',
      kept &&
        said.writes.some(({ undo }) => undo?.status === 'undone') &&
        'it is said to be undone, and is not',
      kept && !said.writes.some(({ undo }) => undo) && 'the change stays, and no rollback was tried',
    ].filter(Boolean);
    return { at, fault, calls, soaked, kept, breaches, said };
  } finally {
    await fleet.close();
  }
}

it('never passes a sick canary, whichever of its calls meets a fault', { timeout: 600_000 }, async () => {
  const folder = scratch();
  const calm = await play(join(folder, 'calm'));
  expect(calm).toMatchObject({ soaked: true, kept: false, breaches: [] });

  const faults = Object.keys(FAULTS);
  const cases = Array.from({ length: calm.calls }, (_, at) =>
    (EVERY_FAULT ? faults : [faults[at % faults.length]]).map((fault) => ({ at, fault })),
  ).flat();
  const results = await pLimit(6).map(cases, ({ at, fault }) =>
    play(join(folder, `${at}-${fault}`), at, fault),
  );
  expect(results.filter(({ breaches }) => breaches.length > 0)).toEqual([]);
});
