import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';
import { numbered, rendered, reported } from '../report/samples.js';

test('a large fleet is drawn from its first rows, and then whole with no help from the reader', async () => {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addInitScript(() => {
    globalThis.drawn = () =>
      [...globalThis.document.querySelectorAll('#fleet > tbody > tr')].filter((row) => row.offsetHeight > 0)
        .length;
    globalThis.addEventListener('DOMContentLoaded', () => (globalThis.atFirst = globalThis.drawn()));
  });
  const body = await rendered(
    'html',
    numbered(200, (name) => reported(name)),
  );
  await page.route('**', (route) => route.fulfill({ contentType: 'text/html', body }));
  await page.goto('http://127.0.0.1/report.html');
  await expect.poll(() => page.evaluate('[atFirst, drawn()]'), { timeout: 30_000 }).toEqual([80, 200]);
});
