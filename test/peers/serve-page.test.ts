import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { AxeBuilder } from '@axe-core/playwright';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';
import { SILENT_LOG } from '../../src/io/log.js';
import { FleetState } from '../../src/serve/fleet-state.js';
import { History } from '../../src/serve/history/history.js';
import { FleetMetrics } from '../../src/serve/metrics.js';
import { routes } from '../../src/serve/routes.js';
import { HOUR } from '../../src/text/duration.js';
import { MARKED_UP, changed, numbered, pending, reported, unread } from '../report/samples.js';
import { eventually, hastyClock, openSite } from '../serve/site.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

const FLEET = [
  reported('calm'),
  reported('drifter', [changed()]),
  reported('mute', [unread()]),
  reported('waiter', [pending()]),
];

/** The real routes over a state that the test fills. `world.fault` stands between them and the browser. */
async function serving(items) {
  const [clock, history] = [hastyClock(), new History()];
  const now = () => clock.now().getTime();
  const state = new FleetState(clock, { passed: ({ item }) => history.note(item, now()), left() {} });
  const handle = routes({
    state,
    history,
    clock,
    title: 'Audited',
    metrics: new FleetMetrics(clock),
    log: SILENT_LOG,
  });
  const server = createServer((request, response) => (world.fault ?? handle)(request, response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const record = (item, rest = {}) => {
    state.record({ item, ageMs: 0, freshForMs: HOUR, ...rest });
    history.sample(state.nodes(), now());
  };
  for (const item of items) state.record({ item, ageMs: 0, freshForMs: HOUR });
  history.sample(state.nodes(), now());
  const world = { url: `http://127.0.0.1:${server.address().port}/`, clock, state, record, fault: undefined };
  return world;
}

async function open(url, options = {}, prepare = undefined) {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const trouble = [];
  page.on(
    'request',
    (request) => request.url().startsWith(new URL(url).origin) || trouble.push(request.url()),
  );
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => trouble.push(message.text()));
  await prepare?.(page);
  await page.goto(url);
  const names = () => page.locator('#fleet > tbody > tr:not([hidden]) > th').allTextContents();
  const titled = (words) => eventually(async () => expect(await page.title()).toContain(words));
  /** How many things in view are drawn in a green. */
  const greens = () =>
    page.evaluate(
      () =>
        [...document.querySelectorAll('body *:not(.key *)')].filter((each) => {
          const [red, green, blue] = getComputedStyle(each).color.match(/\d+/g).map(Number);
          return each.checkVisibility() && green > red + 30 && green > blue + 30;
        }).length,
    );
  return { page, trouble, names, titled, greens };
}

describe('the live page in Chromium', () => {
  it('follows simulated nodes behind a token, and leads to the findings, load, changes and tables of one', async () => {
    const site = await openSite(2);
    const password = 'a-token-that-is-long-enough';
    writeFileSync(`${site.folder}/token`, password);
    const served = await site.serve({ tokenFile: `${site.folder}/token` });
    const httpCredentials = { username: 'any', password };
    const { page, titled, trouble } = await open(served.url, { httpCredentials });
    await titled('2 in sync');
    site.nodes[1].byHand.active.setParameters({ max_logins: 25 });
    site.nodes[1].byHand.active.addCollection(
      { entity: '*', name: '*', class: '*' },
      { coll_state: 'enabled' },
    );
    site.nodes[1].setFigures({ application: 'ORDERS' }, { task_failures: 4711 });
    await titled('1 drifted');

    await page.getByRole('link', { name: 'node2' }).click();
    expect(page.url()).toBe(`${served.url}nodes/default/node2`);
    const text = (name) => page.getByRole('region', { name }).innerText();
    await page.locator('#table-parameters summary').click();
    expect(await text('Findings')).toMatch(/max_logins\s+25\s+20.*\d\d:\d\d UTC/s);
    expect(await text('Recent changes')).toContain('is 25, declared 20');
    await eventually(async () => expect(await text('Load')).toMatch(/task failures\s+4,711/));
    site.nodes[1].byHand.active.setParameters({ max_logins: 26 });
    await eventually(async () => expect(await text('Tables')).toMatch(/max_logins\s+26/));
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
    await page.setViewportSize({ width: 320, height: 700 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(320);
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
    expect(trouble).toEqual([]);
  });

  it('keeps the filter, the caret, and what is open while the fleet changes, and the filter over a reload', async () => {
    const { url, record } = await serving(FLEET);
    const { page, names, titled, trouble } = await open(url);
    await page.getByRole('button', { name: 'Findings of drifter' }).click();
    await page.getByText('As a table').click();
    await page.getByLabel('State').selectOption('drifted');
    await page.getByLabel('Search').pressSequentially('max_ins');
    for (let step = 0; step < 3; step++) await page.keyboard.press('ArrowLeft');
    record(reported('calm', [changed()]));
    record(reported('mute'));
    record(reported('drifter', [changed({ actual: '77' })]));
    await titled('2 drifted');
    await page.keyboard.type('log');
    expect(await page.getByLabel('Search').inputValue()).toBe('max_logins');
    expect(await names()).toEqual(['calm', 'drifter']);
    expect(await page.locator('.opened').innerText()).toContain('77');
    expect(await page.locator('#periods table').isVisible()).toBe(true);

    for (const name of ['calm', 'drifter']) record(reported(name));
    await titled('3 in sync');
    expect([await page.getByLabel('State').inputValue(), await names()]).toEqual(['Drifted', []]);
    await page.reload();
    expect([await page.getByLabel('Search').inputValue(), await names()]).toEqual(['max_logins', []]);
    expect(trouble).toEqual([]);
  });

  it("keeps the reader's place and focus when nodes move past it", async () => {
    const { url, record } = await serving(numbered(300, (name) => reported(name)));
    const { page, titled } = await open(url);
    const top = async (name) => (await page.getByRole('link', { name, exact: true }).boundingBox()).y;
    await page.getByRole('link', { name: 'node150' }).focus();
    const before = await top('node148');
    for (let number = 250; number < 290; number++) record(reported(`node${number}`, [changed()]));
    record(reported('node150', [changed()]));
    await titled('41 drifted');
    expect(Math.abs((await top('node148')) - before)).toBeLessThan(2);
    expect(await page.locator(':focus').textContent()).toBe('node150');
  });

  it('can be used by keyboard alone', async () => {
    const { page, titled } = await open((await serving(FLEET)).url);
    const tabTo = async (target) => {
      for (let presses = 0; presses < 20; presses++) {
        await page.keyboard.press('Tab');
        if (await target.evaluate((each) => each.matches(':focus-visible'))) return;
      }
      throw new Error('Tab does not reach it');
    };
    await tabTo(page.getByText('As a table'));
    await page.keyboard.press('Enter');
    expect(await page.locator('#periods tbody').isVisible()).toBe(true);
    await tabTo(page.getByLabel('Search'));
    await page.keyboard.type('waiter');
    await tabTo(page.getByRole('button', { name: 'Findings of waiter' }));
    await page.keyboard.press('Space');
    expect(await page.locator('.opened').innerText()).toContain(pending().message);
    await tabTo(page.getByRole('link', { name: 'waiter' }));
    await page.keyboard.press('Enter');
    await titled('waiter: pending a restart');
    await tabTo(page.getByRole('link', { name: 'ACMS fleet' }));
    await page.keyboard.press('Enter');
    await titled('4 nodes');
  });

  it.each([
    ['hangs up', (request) => request.socket.destroy()],
    ['is behind a proxy that answers for it', (_, response) => response.end('<p>Please log in')],
    ['falls silent', () => {}],
  ])('has no green while the server %s, and recovers', async (_, fault) => {
    const world = await serving(FLEET);
    const { page, titled, greens } = await open(world.url);
    expect(await greens()).toBeGreaterThan(0);
    world.fault = fault;
    await titled('Not live');
    expect([await greens(), await page.getByRole('alert').isVisible()]).toEqual([0, true]);
    world.fault = undefined;
    await eventually(async () => expect(await greens()).toBeGreaterThan(0));
    expect(await page.title()).not.toContain('Not live');
  });

  it.each(['2001-01-01', '2099-01-01'])(
    "judges age by the server's clock when the reader's says %s",
    async (time) => {
      const { url, clock, record } = await serving([reported('calm')]);
      const { page, titled, greens } = await open(url, {}, (page) => page.clock.setSystemTime(time));
      record(reported('other'));
      await titled('2 in sync');
      expect(await greens()).toBeGreaterThan(0);
      clock.skip(2 * HOUR);
      await titled('2 not read in full');
      expect([await greens(), await page.locator('tbody .age').allTextContents()]).toEqual([
        0,
        ['2h ago', '2h ago'],
      ]);
      expect(await page.title()).not.toContain('Not live');
    },
  );

  it.each([
    ['light', 1280],
    ['dark', 1280],
    ['light', 320],
    ['dark', 800],
  ] as const)('passes axe in the %s scheme at %i pixels, live and lost', async (colorScheme, width) => {
    const world = await serving(FLEET);
    for (const severe of [true, false])
      world.state.notices.set(String(severe), { title: 'Look.', lines: ['here'], severe });
    const { page, titled } = await open(world.url, { colorScheme, viewport: { width, height: 1600 } });
    await page.getByRole('button', { name: 'Findings of drifter' }).click();
    await page.getByText('As a table').click();
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
    world.fault = (request) => request.socket.destroy();
    await titled('Not live');
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
  });

  it('lists a few findings of each of many nodes, and still finds a node by the rest', async () => {
    const findings = numbered(10, (key) => changed({ key: `a-${key}` }));
    const items = numbered(700, (name) =>
      reported(name, name === 'node5' ? [...findings, changed()] : findings),
    );
    const { page, names } = await open(`${(await serving(items)).url}?words=max_logins`);
    expect(await names()).toEqual(['node5']);
    await page.getByRole('button', { name: 'Findings of node5' }).click();
    await page.getByRole('link', { name: '8 more findings' }).click();
    expect(await page.locator('#findings tbody tr').count()).toBe(11);
  });

  it.each(['', 'nodes/default/calm'])(
    "shows a node's text as text at /%s, in an update too",
    async (path) => {
      const { url, record, state } = await serving([reported('calm')]);
      const { page, titled, trouble } = await open(url + path);
      const item = reported('calm', [changed({ actual: MARKED_UP, message: MARKED_UP })], {
        commit: MARKED_UP,
      });
      const row = { key: MARKED_UP, active: { min: MARKED_UP }, differs: [] };
      const figures = { users: { kind: 'unread', reason: MARKED_UP } };
      state.notices.set('errors', { title: 'Broken.', lines: [MARKED_UP], severe: true });
      record(
        { ...item, metadata: { ...item.metadata, labels: { a: MARKED_UP } } },
        {
          tables: [{ table: 'traps', rows: [row], unread: { stored: MARKED_UP } }],
          status: {
            version: MARKED_UP,
            unread: { qti: MARKED_UP },
            processes: [{ entity: 'exc', name: MARKED_UP, state: 'running', figures }],
          },
        },
      );
      await titled('drifted');
      expect(await page.locator('main').textContent()).toContain(
        '<img src=x onerror="document.title=1"></script>',
      );
      expect(await page.locator('img, body script, [onerror]').count()).toBe(0);
      expect(trouble).toEqual([]);
      const policy = (await fetch(url + path)).headers.get('content-security-policy');
      expect(policy).toMatch(/^default-src 'none';.*script-src 'sha256-[^ ]+';.*frame-ancestors 'none'$/);
    },
  );
});
