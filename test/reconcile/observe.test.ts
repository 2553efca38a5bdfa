import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { allTargets, observe } from '../../src/reconcile/observe.js';

const { signal } = new AbortController();
const TARGETS = allTargets(['parameters', 'traps']);

/** A driver for each layer, and the log of their calls. */
function twoPaths(stored) {
  const log = [];
  const driver = (result) => ({
    async read({ layer, table }) {
      log.push(`${layer} ${table}`);
      await setImmediate();
      log.push(`${layer} done`);
      return result;
    },
  });
  const drivers = { active: driver({ kind: 'read', rows: [] }), stored: driver(stored) };
  return { log, session: { driver: ({ layer }) => drivers[layer] } };
}

it('reads through different drivers side by side, and through each one table at a time', async () => {
  const { log, session } = twoPaths({ kind: 'read', rows: [] });
  await observe(session, TARGETS, signal);
  expect(log.slice(0, 2)).toEqual(['active parameters', 'stored parameters']);
  expect(log.filter((line) => line.startsWith('stored'))).toEqual([
    'stored parameters',
    'stored done',
    'stored traps',
    'stored done',
  ]);
});

it('tries a path that is down once, and still reads through the other', async () => {
  const { log, session } = twoPaths({ kind: 'unread', reason: 'down', unreachable: true });
  const observed = await observe(session, TARGETS, signal);
  expect(log).not.toContain('stored traps');
  expect(TARGETS.map((target) => observed.get(target).reason)).toEqual([
    undefined,
    'down',
    undefined,
    'down',
  ]);
});
