import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { systemClock } from '../../../src/runtime/clock.js';
import { ManifestWatch } from '../../../src/serve/audit/manifests.js';
import { scratch } from '../../support/cli.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

async function watching() {
  const file = join(scratch(), 'fleet.yaml');
  const world = { commit: 'one', loads: 0, told: [], write: (text) => writeFileSync(file, text) };
  world.write('a');
  const load = async () => {
    world.loads++;
    return { text: readFileSync(file, 'utf8'), commit: async () => world.commit };
  };
  const listener = { loaded: ({ text }, commit) => world.told.push(`${text} ${commit}`) };
  const watch = new ManifestWatch({ roots: [file], load }, listener, systemClock);
  await watch.start();
  const stop = new AbortController();
  void watch.run(stop.signal);
  onTestFinished(() => stop.abort());
  return world;
}

describe('the watch on the manifests', () => {
  it('takes nothing while the files keep changing, as in a checkout', async () => {
    const world = await watching();
    for (let length = 2; length <= 9; length++) {
      world.write('b'.repeat(length));
      await vi.advanceTimersByTimeAsync(700);
    }
    await vi.advanceTimersByTimeAsync(5000);
    expect(world.told).toEqual(['a one', 'bbbbbbbbb one']);
  });

  it('notices a commit that changes no file, without reading them again', async () => {
    const world = await watching();
    await vi.advanceTimersByTimeAsync(60_000);
    world.commit = 'two';
    await vi.advanceTimersByTimeAsync(60_000);
    expect([world.told, world.loads]).toEqual([['a one', 'a two'], 1]);
  });
});
