import picocolors from 'picocolors';
import { expect, it } from 'vitest';
import { showSoak } from '../../../src/cli/terminal/soak-progress.js';

it('shows the time that is left beside the bar, and fits its line to the terminal', async () => {
  const [lines, captions] = [[], []];
  const terminal = {
    interactive: true,
    colors: { ...picocolors.createColors(false), width: 40 },
    err: (text) => lines.push(...text.trimEnd().split('\n')),
    progress: (_label, _total, caption) => ({
      tick: () => captions.push(caption(captions.length + 1)),
      done() {},
    }),
  };
  const clock = { after: (_ms, action) => (queueMicrotask(action), () => {}) };
  const soak = {
    rollout: { config: { name: 'production' } },
    nodes: ['orders1', 'orders2'],
    leftMs: 300_000,
  };
  await showSoak(300_000, [soak], { terminal, clock, signal: new AbortController().signal });
  expect([captions[0], captions.at(-1)]).toEqual(['4m57s left', '0s left']);
  expect(lines).toEqual(['Soaking production on orders1, orders2:', '5m left']);
});
