/** Remakes the pictures in docs/images: the real CLI audits simulated nodes, and Chromium shows its pages. */
import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { run } from '../src/cli/commands/serve/run.js';
import { processTerminal } from '../src/cli/terminal/terminal.js';
import { systemClock } from '../src/runtime/clock.js';
import { writeFleetFiles } from '../src/simulator/files.js';
import { startFleet, type Fleet } from '../src/simulator/fleet.js';
import type { ServedNode } from '../src/simulator/served-node.js';
import { MINUTE } from '../src/text/duration.js';
import { bundle } from './bundle.js';
import { launchChromium } from './chromium.js';

const ROOT = join(import.meta.dirname, '..');
const IMAGES = join(ROOT, 'docs', 'images');
const NODES = 36;

const BASELINE = `
apiVersion: acmsoperator.io/v1alpha1
kind: AcmsConfig
metadata: { name: baseline }
spec:
  nodeSelector: {}
  prune: [traps]
  interfaces: { snmp: enabled }
  parameters: { max_logins: 30, timer_interval: 60, total_entity_slots: 40 }
  collections:
    - { entity: exc, name: ORDERS, class: runtime, state: enabled }
    - { entity: '*', class: runtime, state: enabled }
  traps: [{ entity: acc, parameter: exists, min: 1, severity: fatal }]
  errorFilters: [{ name: ACMSACC-W-AUDSYSSTARTS }]
  system: { tsc: { max_logins: 200 } }
`;

const ORDERS = { entity: 'exc', name: 'ORDERS', class: 'runtime' } as const;
const ACC_TRAP = { entity: 'acc', name: '*', parameter: 'exists' } as const;
const NOT_RESTARTED = ['node9', 'node21', 'node30'];

/** What people and time do to a fleet. */
const MISHAPS: Readonly<Record<string, (served: ServedNode) => unknown>> = {
  node4: ({ node: { byHand } }) => [
    byHand.stored.setParameters({ max_logins: 20 }),
    byHand.active.setCollection(ORDERS, { coll_state: 'disabled' }),
    byHand.stored.deleteTrap(ACC_TRAP),
  ],
  node7: ({ node }) => (node.configFile = undefined),
  node12: ({ node }) => node.byHand.active.setParameters({ max_logins: 50, timer_interval: 10 }),
  node15: ({ node }) => node.byHand.stored.setInterface('snmp', 'disabled'),
  node19: ({ node: { byHand } }) =>
    [byHand.active, byHand.stored].map((layer) => layer.deleteCollection(ORDERS)),
  node26: ({ node }) => node.byHand.active.addTrap({ ...ACC_TRAP, entity: 'qti' }),
  node33: ({ node }) => node.byHand.active.setEntity('tsc', 'stored', { max_logins: 60 }),
  node23: ({ node }) => node.stop('acms'),
};

/** For the chart, each step moves the server's clock on by most of a minute. */
const STEP = { realMs: 1100, skippedMs: 50_000, betweenMishaps: 7 };

interface Site {
  readonly fleet: Fleet;
  readonly folder: string;
  readonly filename: readonly string[];
  readonly secrets: string;
  readonly acmsctl: (expected: number, ...args: string[]) => Promise<string>;
}

async function convergedSite(fleet: Fleet, folder: string): Promise<Site> {
  const [program, files] = await Promise.all([bundle(join(folder, 'dist')), writeFleetFiles(fleet, folder)]);
  await writeFile(join(folder, 'baseline.yaml'), BASELINE);
  const filename = [files.nodes, join(folder, 'baseline.yaml')];
  const flags = [
    ...filename.map((file) => `--filename=${file}`),
    `--secrets=${files.secrets}`,
    '--timeout=60s',
  ];
  const acmsctl = (expected: number, ...args: string[]): Promise<string> =>
    new Promise((resolve, reject) => {
      execFile(process.execPath, [program, ...args, ...flags], (error, stdout, stderr) => {
        if ((error?.code ?? 0) === expected) resolve(stdout);
        else
          reject(new Error(`acmsctl ${args.join(' ')} did not exit with ${expected}:\n${stdout}${stderr}`));
      });
    });

  await acmsctl(0, 'apply', '--yes', '--journal', join(folder, 'journal'));
  for (const served of fleet.nodes)
    if (!NOT_RESTARTED.includes(served.node.name)) await served.restart('manager');
  return { fleet, folder, filename, secrets: files.secrets, acmsctl };
}

/** The mishaps befall the fleet one by one while `serve` watches. `look` then gets its address. */
async function watched(site: Site, look: (url: string) => Promise<void>): Promise<void> {
  const { fleet, folder, filename, secrets } = site;
  let skipped = 0;
  const clock = { ...systemClock, now: () => new Date(Date.now() + skipped) };
  const flags = {
    ...{ filename, secrets, history: join(folder, 'history.json'), listen: { host: '127.0.0.1', port: 0 } },
    ...{ interval: 5 * MINUTE, concurrency: 8, timeout: MINUTE },
  };
  // A pass must come every few skipped minutes, so long waits are cut short as well.
  clock.after = (ms, action) => systemClock.after(ms > MINUTE / 4 ? ms / 50 : ms, action);
  let url = '';
  const terminal = { ...processTerminal(), out: (line: string) => void (url = line.replace(/.* /, '')) };
  const stop = new AbortController();
  const serving = run(flags, terminal, stop.signal, clock);
  try {
    for (const [name, mishap] of Object.entries(MISHAPS)) {
      for (const served of fleet.nodes) if (served.node.name === name) mishap(served);
      for (let step = 0; step < STEP.betweenMishaps; step++) {
        await Promise.race([sleep(STEP.realMs), serving]);
        skipped += STEP.skippedMs;
      }
    }
    await look(url);
  } finally {
    stop.abort();
    await serving;
  }
}

async function photograph(name: string, show: (page: Page) => Promise<unknown>): Promise<void> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    await show(page);
    await page.mouse.move(0, 0);
    await page.screenshot({ path: join(IMAGES, name) });
  } finally {
    await browser.close();
  }
}

await mkdir(join(ROOT, '.cache'), { recursive: true });
const folder = await mkdtemp(join(ROOT, '.cache', 'picture-'));
const fleet = await startFleet({ count: NODES });
try {
  const site = await convergedSite(fleet, folder);
  await watched(site, async (url) => {
    await photograph('serve.png', async (page) => {
      await page.goto(url);
      await page.getByRole('button', { name: 'Findings of node4', exact: true }).click();
    });
    await photograph('serve-node.png', (page) => page.goto(`${url}nodes/default/node4`));
  });
  const report = await site.acmsctl(1, 'drift', '-o', 'html');
  await photograph('drift-report.png', async (page) => {
    await page.setContent(report);
    await page.getByRole('button', { name: 'node4', exact: true }).click();
  });
} finally {
  await fleet.close();
  await rm(folder, { recursive: true, force: true });
}
