import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser } from 'playwright-core';
import { launchChromium } from '../../scripts/chromium.js';
import { startDaemon } from '../../test/cluster/harness/index.js';
import { duration, memory } from '../figure.js';
import { startFleet } from '../fleet.js';
import { repeat, timed, type Sample } from '../sampling.js';
import type { Scenario } from '../workspace.js';

const NODES = 1000;
/** Thirty times as often as the default, so that a short run has many passes. */
const INTERVAL_S = 10;
const ROUNDS = 18;
const LOOK_EVERY_MS = 2000;
const MOST_GROWTH = 1.1;

/** Every node collects every class, and has a finding. A page and a scraper ask all the while. */
export const serve: Scenario = async (workspace) => {
  const fleet = await startFleet(workspace, { nodes: NODES, scope: 'active' });
  const collecting = `--filename=${await workspace.write('collect.json', JSON.stringify(collectAll(fleet.config)))}`;
  await fleet.converge(collecting);
  fleet.changeConfig();
  const daemon = await startDaemon(process.execPath, [
    ...[workspace.cli, 'serve', ...(await fleet.flags()), collecting, `--interval=${INTERVAL_S}s`],
    ...['--listen=127.0.0.1:0', `--history=${workspace.path('history.json')}`],
  ]);
  workspace.defer(() => daemon.stop('SIGKILL'));
  await daemon.until(() => Promise.resolve(daemon.output().includes('ready:')));
  const url = /http:\S+/.exec(daemon.output())?.[0] ?? '';
  const text = async (path: string): Promise<string> => (await fetch(url + path)).text();
  const allDrifted = async (): Promise<boolean> =>
    (await text('')).includes(`${NODES} nodes: ${NODES} drifted.`);
  const bytes = async (field: string): Promise<number> =>
    1024 *
    Number(
      new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(await readFile(`/proc/${daemon.pid}/status`, 'utf8'))?.[1],
    );
  await daemon.until(allDrifted);

  const resident: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    if (!(await text('metrics')).includes('\nacms_application_tasks_total{'))
      throw new Error('the metrics have no figures');
    for (let ms = 0; ms < INTERVAL_S * 1000; ms += LOOK_EVERY_MS) {
      await Promise.all([text(''), sleep(LOOK_EVERY_MS)]);
      resident.push(await bytes('VmRSS'));
    }
  }
  await daemon.until(allDrifted);
  const third = resident.length / 3;
  const [middle, last] = [mean(resident.slice(third, 2 * third)), mean(resident.slice(2 * third))];

  const browser = await launchChromium();
  workspace.defer(() => browser.close());
  const usable = await repeat(5, () => untilUsable(browser, url));
  return [
    memory('serve, 1,000 nodes', { peakBytes: await bytes('VmHWM') }, 300),
    {
      work: `serve, mean memory in the last third of ${ROUNDS} rounds, against the middle one`,
      measured: `${(last / middle).toFixed(2)} times (${Math.round(last / 1e6)} MB against ${Math.round(middle / 1e6)} MB)`,
      target: { text: `at most ${MOST_GROWTH} times`, met: last / middle <= MOST_GROWTH },
    },
    {
      work: 'serve, the page of 1,000 drifted nodes drawn, and a search answered',
      measured: duration(usable),
      target: { text: 'within 1 s', met: usable.seconds <= 1 },
    },
  ];
};

function collectAll(config: object): object {
  const collections = [{ entity: '*', class: '*', state: 'enabled' }];
  return {
    ...config,
    metadata: { name: 'collect' },
    spec: { nodeSelector: {}, scope: 'active', collections },
  };
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Waits for a frame, types into the search, and waits for the next. */
const SEARCH = `(async () => {
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  await frame();
  document.getElementById('words').value = 'node${NODES}';
  dispatchEvent(new Event('input'));
  await frame();
  return document.getElementById('shown').textContent;
})()`;

async function untilUsable(browser: Browser, url: string): Promise<Sample> {
  const page = await browser.newPage();
  return timed(async () => {
    await page.goto(url);
    if ((await page.evaluate(SEARCH)) !== `Filtered: 1 of ${NODES} nodes`)
      throw new Error('the search found nothing');
  }).finally(() => page.close());
}
