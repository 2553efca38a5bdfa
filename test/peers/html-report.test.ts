import { AxeBuilder } from '@axe-core/playwright';
import type { Browser, BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';
import { TABLE_NAMES } from '../../src/model/table.js';
import { MARKED_UP, changed, numbered, pending, rendered, reported, unread } from '../report/samples.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

const FLEET = [
  reported('calm'),
  reported('drifter', [changed(), changed({ key: 'timer_interval' })]),
  reported('mute', [unread()]),
  reported('resting', [], { skipped: 'Suspended' }),
  reported('waiter', [pending()]),
];

async function open(html: string, options: BrowserContextOptions = {}) {
  const context = await browser.newContext({ offline: true, ...options });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const trouble: string[] = [];
  page.on('request', (request) => trouble.push(request.url()));
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => trouble.push(message.text()));
  await page.setContent(html);
  const names = () => page.locator('#fleet > tbody > tr:not([hidden]) > th').allTextContents();
  const cells = (name: string) => page.locator('#fleet > tbody > tr', { hasText: name }).locator('.cell');
  return { page, trouble, names, cells };
}

describe('the HTML report in Chromium', () => {
  it('loads nothing, and opens with the fleet, worst first, in signs that need no colour', async () => {
    const { page, trouble, names, cells } = await open(await rendered('html', FLEET));
    expect(await names()).toEqual(['mute', 'drifter', 'waiter', 'resting', 'calm']);
    expect((await page.locator('#fleet').boundingBox()).y).toBeLessThan(400);
    expect(await page.locator('.layer').allTextContents()).toEqual(['active', 'stored', 'active', 'stored']);
    expect(await cells('mute').allTextContents()).toEqual(['✓', '?', '✓', '✓']);
    expect(await cells('drifter').allTextContents()).toEqual(['✓', '≠2', '✓', '✓']);
    expect(await cells('waiter').allTextContents()).toEqual(['↻', '✓', '✓', '✓']);
    expect(await cells('resting').allTextContents()).toEqual(['·', '·', '·', '·']);
    expect(await page.getByRole('cell', { name: 'drifted: 2 findings' }).count()).toBe(1);
    expect(trouble).toEqual([]);
  });

  it('ticks no table whose findings may have been left out', async () => {
    const { cells } = await open(
      await rendered('html', [reported('big', [changed()], { omittedFindings: 9 })]),
    );
    expect(await cells('big').allTextContents()).toEqual(['✓', '≠', '✓', '…']);
  });

  it('filters by words, state, layer and change, and clears the filter', async () => {
    const { page, names } = await open(
      await rendered('html', FLEET, { since: [reported('calm', [changed()])] }),
    );
    const filtered = async (filter: Promise<unknown>) => {
      await filter;
      const shown = await names();
      await page.getByRole('button', { name: 'Clear' }).click();
      await expect.poll(names).toHaveLength(5);
      return shown;
    };
    expect(await filtered(page.getByLabel('Search').fill('TIMER env=prod'))).toEqual(['drifter']);
    expect(await filtered(page.getByLabel('State').selectOption('pending a restart'))).toEqual(['waiter']);
    expect(await filtered(page.getByLabel('Not in sync on').selectOption('the stored layer'))).toEqual([
      'mute',
      'drifter',
    ]);
    expect(await filtered(page.getByLabel('Change').selectOption('mended'))).toEqual(['calm']);
  });

  it('finds, opens and closes one of 1,000 nodes by keyboard alone', async () => {
    const items = numbered(1000, (name) => reported(name, [changed({ message: `about ${name}.` })]));
    const { page, names, trouble } = await open(await rendered('html', items));
    const meaning = page.locator('#fleet').getByText('about node777.');
    await page.keyboard.press('Tab');
    await page.keyboard.type('node777');
    expect(await names()).toEqual(['node777']);
    expect(await page.locator('output').textContent()).toBe('Filtered: 1 of 1000 nodes');
    for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    expect(await meaning.isVisible()).toBe(true);
    expect(await page.locator(':focus').getAttribute('aria-expanded')).toBe('true');
    await page.keyboard.press('Space');
    expect(await meaning.count()).toBe(0);
    expect(trouble).toEqual([]);
  });

  it('shows every finding without scripts, and no dead controls', async () => {
    const { page } = await open(await rendered('html', FLEET), { javaScriptEnabled: false });
    expect(await page.getByText(pending().message).isVisible()).toBe(true);
    expect(await page.getByLabel('Search').isVisible()).toBe(false);
    const target = await page.getByRole('link', { name: 'waiter' }).getAttribute('href');
    expect(await page.locator(target).textContent()).toContain(pending().message);
  });

  it('prints the findings of the nodes that are shown, opened or not, and says that it is filtered', async () => {
    const { page } = await open(await rendered('html', FLEET));
    await page.getByLabel('Search').fill('waiter');
    expect(await page.getByText(pending().message).isVisible()).toBe(false);
    await page.emulateMedia({ media: 'print' });
    expect(await page.getByText(pending().message).isVisible()).toBe(true);
    expect(await page.getByText(changed().message).first().isVisible()).toBe(false);
    expect(await page.getByText('Filtered: 1 of 5 nodes').isVisible()).toBe(true);
  });

  it('fits every table across a printed page', async () => {
    const tables = { active: TABLE_NAMES, stored: TABLE_NAMES };
    const html = await rendered('html', [reported('orders-london-1', [unread()], { tables })]);
    const { page } = await open(html, { viewport: { width: 1030, height: 700 } });
    await page.emulateMedia({ media: 'print' });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(1030);
  });

  it('shows every trouble and every finding on a phone with no scrolling sideways', async () => {
    const tables = { active: TABLE_NAMES, stored: TABLE_NAMES };
    const long = reported('orders-london-'.repeat(4), [changed({ actual: 'DISK$'.repeat(30) })], { tables });
    const { page, cells } = await open(await rendered('html', [...FLEET, long]), {
      viewport: { width: 320, height: 800 },
    });
    for (const opener of await page.locator('.opener').all()) await opener.click();
    const beyond = await page.evaluate(() =>
      [...document.querySelectorAll('body *')]
        .filter((each) => each.getBoundingClientRect().right > 320)
        .map(({ tagName }) => tagName),
    );
    expect(beyond).toEqual([]);
    const shown = cells('drifter').filter({ visible: true });
    expect(await shown.evaluate((cell) => getComputedStyle(cell, '::after').content)).toContain(
      'stored parameters',
    );
    expect(await page.locator('#fleet').getByText(pending().message).isVisible()).toBe(true);
  });

  it.each([
    ['light', 1280],
    ['dark', 375],
  ] as const)('passes axe in the %s scheme at %i pixels', async (colorScheme, width) => {
    const { page } = await open(await rendered('html', FLEET), {
      colorScheme,
      viewport: { width, height: 800 },
    });
    await page.getByRole('button', { name: 'drifter' }).click();
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
  });

  it('shows marked-up text as text', async () => {
    const item = reported(MARKED_UP, [changed({ actual: MARKED_UP, message: MARKED_UP })], {
      commit: MARKED_UP,
      refusals: [MARKED_UP],
    });
    const labelled = { ...item, metadata: { ...item.metadata, labels: { a: MARKED_UP } } };
    const { page, trouble } = await open(await rendered('html', [labelled]));
    await page.locator('.opens button').click();
    expect(await page.locator('.opened').innerText()).toContain(
      '<img src=x onerror="document.title=1"></script>',
    );
    expect(await page.locator('img, body script, [onerror]').count()).toBe(0);
    expect(trouble).toEqual([]);
  });
});
