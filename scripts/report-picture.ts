/** Remakes docs/images/drift-report.png: the real CLI audits simulated nodes, and Chromium shows its report. */
import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { writeFleetFiles } from '../src/simulator/files.js';
import { startFleet, type Fleet } from '../src/simulator/fleet.js';
import type { ServedNode } from '../src/simulator/served-node.js';
import { bundle } from './bundle.js';
import { launchChromium } from './chromium.js';

const ROOT = join(import.meta.dirname, '..');
const PICTURE = join(ROOT, 'docs', 'images', 'drift-report.png');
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
  collections: [{ entity: exc, name: ORDERS, class: runtime, state: enabled }]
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
  node23: ({ node }) => node.stop('acms'),
  node26: ({ node }) => node.byHand.active.addTrap({ ...ACC_TRAP, entity: 'qti' }),
  node33: ({ node }) => node.byHand.active.setEntity('tsc', 'stored', { max_logins: 60 }),
};

async function reportOn(fleet: Fleet, folder: string): Promise<string> {
  const [program, files] = await Promise.all([bundle(join(folder, 'dist')), writeFleetFiles(fleet, folder)]);
  await writeFile(join(folder, 'baseline.yaml'), BASELINE);
  const flags = [
    '-f',
    files.nodes,
    '-f',
    join(folder, 'baseline.yaml'),
    '--secrets',
    files.secrets,
    '--timeout',
    '60s',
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
  for (const served of fleet.nodes) {
    if (!NOT_RESTARTED.includes(served.node.name)) await served.restart('manager');
    MISHAPS[served.node.name]?.(served);
  }
  return acmsctl(1, 'drift', '-o', 'html');
}

async function photograph(html: string): Promise<void> {
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
    await page.setContent(html);
    await page.getByRole('button', { name: 'node4', exact: true }).click();
    await mkdir(dirname(PICTURE), { recursive: true });
    await page.screenshot({ path: PICTURE });
  } finally {
    await browser.close();
  }
}

await mkdir(join(ROOT, '.cache'), { recursive: true });
const folder = await mkdtemp(join(ROOT, '.cache', 'picture-'));
const fleet = await startFleet({ count: NODES });
try {
  await photograph(await reportOn(fleet, folder));
} finally {
  await fleet.close();
  await rm(folder, { recursive: true, force: true });
}
