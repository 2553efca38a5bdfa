/** `restart` on two nodes, with a mishap at one step of the first. FAULT_RESTARTS=all tries each mishap at each step. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { expect, it, onTestFinished, vi } from 'vitest';
import { RunJournal } from '../../../src/history/writer.js';
import { scratch } from '../../support/cli.js';
import { openNodes } from '../../support/fleet.js';
import { runHere } from '../../support/in-process.js';
import { configOf } from '../declaration.js';
import { fullDisks, inflict, MISHAPS, type Mishap } from './mishaps.js';
import { witness } from './verdicts.js';

const SHORT_FORM = MISHAPS.length;
const RESTARTS =
  process.env.FAULT_RESTARTS === 'all' ? Infinity : Number(process.env.FAULT_RESTARTS ?? SHORT_FORM);
const ORDERS = { application: 'ORDERS' };
const APPLICATIONS = ['ORDERS', 'BILLING', 'STOCK'].map((name) => ({ name, servers: ['SERVER'] }));

/** What is declared, how it came to be stored, and what must be in force afterwards. Each restart of ORDERS loses its max_tasks. */
const SITES = {
  subsystems: {
    spec: {
      allow: { quotas: true },
      system: { tsc: { cp_slots: 9 }, qti: { qti_priority: 7 } },
      applications: [{ name: 'ORDERS', settings: { astlm: 777, max_tasks: 33 } }],
    },
    store({ active }) {
      active.setEntity('tsc', 'stored', { cp_slots: 9 });
      active.setEntity('qti', 'stored', { qti_priority: 7 });
      active.setEntity(ORDERS, 'stored', { astlm: 777 });
    },
    wanted: {
      'active/system/tsc/cp_slots': 9,
      'active/system/qti/qti_priority': 7,
      'active/applications/ORDERS/astlm': 777,
    },
  },
  procedures: {
    spec: {
      parameters: { timer_priority: 7 },
      system: { acc: { max_appl: 33 } },
      applications: [{ name: 'ORDERS', settings: { max_tasks: 33 } }],
    },
    store({ active, stored }) {
      stored.setParameters({ timer_priority: 7 });
      active.setEntity('acc', 'stored', { max_appl: 33 });
    },
    wanted: { 'active/parameters/timer_priority': 7, 'active/system/acc/max_appl': 33 },
  },
};

interface Case {
  readonly site: keyof typeof SITES;
  readonly activeVia: 'rpc' | 'ssh';
  readonly mishap?: Mishap;
}

/** A wait that load makes too short is only one more fault. A run that waits for nothing has all the time it needs. */
const WAITED_OUT = /hang|lost|late|truncated|misdirected|oversized|silent|manager stops|come back/;

async function play(folder: string, { site, activeVia, mishap }: Case) {
  const fleet = await openNodes(2, { activeVia, applications: APPLICATIONS, lateMs: 1800 });
  try {
    const { spec, store, wanted } = SITES[site];
    const nodes = fleet.nodes.map(({ node }) => node);
    for (const node of nodes) {
      store(node.byHand);
      node.byHand.active.setEntity(ORDERS, 'active', { max_tasks: 33 });
      node.stop({ application: 'BILLING' });
    }
    const [{ flags }, config, journal] = [
      await fleet.write(folder),
      join(folder, 'config.json'),
      join(folder, 'journal'),
    ];
    writeFileSync(config, configOf({ spec: { nodeSelector: {}, ...spec } }));
    const judge = witness(nodes, journal, { ...wanted, 'active/applications/ORDERS/max_tasks': 33 });
    const tally = inflict(fleet.nodes[0], journal, mishap);
    const [timeout, wait] = WAITED_OUT.test(mishap?.what) ? ['1500ms', '2s'] : ['100s', '10s'];
    const words = [
      '--journal',
      journal,
      '--timeout',
      timeout,
      '--wait',
      wait,
      '--stop-queues',
      '--yes',
      '-o',
      'json',
    ];
    const { status, stdout, stderr } = await runHere(['restart', ...flags, '-f', config, ...words]);
    expect(stdout, stderr).not.toBe('');
    const said = JSON.parse(stdout).nodes;
    // A manager that dies by itself cannot be told from one that is out of reach.
    const breaches = judge(status, said, mishap?.what === 'the manager stops' ? ['the Remote Manager'] : []);
    const [{ status: first, reasons, down }] = said;
    return {
      site,
      activeVia,
      mishap,
      ...tally,
      status,
      first,
      reasons,
      down: down.map(({ name }) => name),
      breaches,
    };
  } finally {
    await fleet.close();
  }
}

function failFullDisks() {
  const { write } = RunJournal.prototype;
  const spy = vi.spyOn(RunJournal.prototype, 'write').mockImplementation(function (...lines) {
    return fullDisks.has(this.folder) ? Promise.reject(new Error('no space left')) : write.apply(this, lines);
  });
  onTestFinished(() => spy.mockRestore());
}

it(
  'never ends a restart with something down and unsaid, whatever befalls a step',
  { timeout: 3_600_000 },
  async () => {
    failFullDisks();
    const folder = scratch();
    let played = 0;
    const run = (each: Case) => play(join(folder, String(played++)), each);
    const aims: (Case & { step: number; later: number })[] = [];
    for (const activeVia of RESTARTS > SHORT_FORM ? ['rpc', 'ssh'] : ['rpc']) {
      for (const site of Object.keys(SITES)) {
        const calm = await run({ site, activeVia });
        expect(calm).toMatchObject({ status: 0, reasons: [], breaches: [] });
        expect(calm.steps).toBeGreaterThan(6);
        for (let step = 0; step < calm.steps; step++)
          aims.push(...[0, 1].map((later) => ({ site, activeVia, step, later })));
      }
    }

    // The stride spreads even a few cases over all the steps.
    const cases = Array.from({ length: Math.min(RESTARTS, aims.length * MISHAPS.length) }, (_, index) => {
      const [round, kind] = [Math.floor(index / MISHAPS.length), index % MISHAPS.length];
      const { step, later, ...where } = aims[(round * 37 + kind * 7) % aims.length];
      return { ...where, mishap: { what: MISHAPS[kind], step, later } };
    });
    cases.push({
      site: 'subsystems',
      activeVia: 'rpc',
      mishap: { what: 'the journal fails', step: -1, later: 0 },
    });
    const isAlone = ({ mishap }: Case) => mishap.what.startsWith('Ctrl-C');
    const results = [
      ...(await pLimit(4).map(
        cases.filter((each) => !isAlone(each)),
        run,
      )),
      ...(await pLimit(1).map(cases.filter(isAlone), run)),
    ];
    const struck = results.filter((result) => result.struck);
    const halted = struck.filter(({ down }) => down.length > 0);
    if (RESTARTS > SHORT_FORM)
      console.log(`${cases.length} restarts, ${struck.length} struck, ${halted.length} left something down`);
    expect(results.filter(({ breaches }) => breaches.length > 0).map((each) => JSON.stringify(each))).toEqual(
      [],
    );
    expect(halted.length).toBeGreaterThan(0);
  },
);
