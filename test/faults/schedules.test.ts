/**
 * FAULT_SCHEDULES=10000 runs the long form. FAULT_SEED is the first seed, and each schedule takes the
 * next, so FAULT_SEED=n FAULT_SCHEDULES=1 repeats the one that a failure names.
 */
import { join } from 'node:path';
import pLimit from 'p-limit';
import { describe, expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { MISHAPS } from './mishaps.js';
import { runSchedule } from './schedule.js';

const SHORT_FORM = 36;
const SCHEDULES = Number(process.env.FAULT_SCHEDULES ?? SHORT_FORM);
const SEED = Number(process.env.FAULT_SEED ?? 1);
/** Schedules spend most of their time waiting for timeouts, so they overlap. */
const AT_ONCE = 12;

const range = (length: number, first = 0) => Array.from({ length }, (_, index) => first + index);

function failures(results) {
  return results
    .filter(({ breaches }) => breaches.length > 0)
    .map(({ seed, breaches, choices, struck }) => ({ seed, breaches, choices, struck }));
}

it(
  `keeps every promise through ${SCHEDULES} schedules of faults from seed ${SEED}`,
  { timeout: 120_000 + SCHEDULES * 2000 },
  async () => {
    const folder = scratch();
    const results = await pLimit(AT_ONCE).map(range(SCHEDULES, SEED), (seed) =>
      runSchedule(seed, join(folder, String(seed))),
    );
    const failed = failures(results);
    expect(failed.slice(0, 10), `${failed.length} schedules failed`).toEqual([]);

    if (SCHEDULES < SHORT_FORM) return;
    const holding = results.filter(({ held, struck }) => held > 0 && struck.length > 0);
    expect(new Set(holding.map(({ choices }) => choices.control))).toEqual(
      new Set(['waiver', 'closed window']),
    );

    if (SCHEDULES < 1000) return;
    const struck = results.flatMap((result) => result.struck);
    const untouched = results.filter((result) => result.struck.length === 0).length;
    const writes = results.reduce((sum, result) => sum + result.writes, 0);
    console.log(
      `${struck.length} mishaps struck, ${untouched} schedules met none, ${writes} writes under faults`,
    );
    for (const via of ['rpc', 'ssh']) {
      const kinds = new Set(struck.filter((hit) => hit.via === via).map(({ what }) => what));
      expect(kinds, `mishaps over ${via}`).toEqual(new Set(MISHAPS));
    }
  },
);

const steady = {
  scope: 'both',
  density: 0.3,
  undo: true,
  control: 'none',
  auditMishaps: [],
  timeoutMs: 120_000,
} as const;
const STEADY_SEED = 4;

it.each(['rpc', 'ssh'] as const)(
  'survives a cut before, during and after each write of an apply over %s',
  async (activeVia) => {
    const folder = scratch();
    const run = (applyMishaps) =>
      runSchedule(STEADY_SEED, join(folder, JSON.stringify(applyMishaps)), {
        ...steady,
        activeVia,
        applyMishaps,
      });
    const { writes } = await run([]);
    expect(writes).toBeGreaterThan(5);
    const cuts = range(writes).flatMap((write) =>
      ['cut-before', 'cut-during', 'cut-after'].map((what) => [{ what, write, later: 0, times: 1 }]),
    );
    const results = await pLimit(AT_ONCE).map(cuts, run);
    expect(failures(results)).toEqual([]);
    expect(results.map(({ struck }) => struck.length)).toEqual(cuts.map(() => 1));
  },
);

describe('the verdicts', () => {
  const over = (driver, changes) => ({
    read: (...call) => driver.read(...call),
    write: (...call) => driver.write(...call),
    objection: (write) => driver.objection(write),
    ...changes,
  });
  const strayWrite = (driver, { node }) =>
    over(driver, {
      write: (...call) => (node.acmscfg().setParameters({ trap_priority: 9 }), driver.write(...call)),
    });
  const pretendedWrite = (driver) => over(driver, { write: async () => ({ kind: 'accepted' }) });
  const emptyRead = (driver) =>
    over(driver, {
      read: async (target, signal) =>
        target.table === 'traps' ? { kind: 'read', rows: [] } : driver.read(target, signal),
    });

  it.each([
    ['undeclared', { driver: strayWrite }],
    ['not converged', { driver: pretendedWrite }],
    ['falsely in sync', { driver: emptyRead }],
    ['not in the journal', { journal: () => ({ intend: async () => 1, settle: async () => {} }) }],
    [
      'the journal denies',
      {
        journal: (journal) => ({
          intend: (...intent) => journal.intend(...intent),
          settle: (entry) => journal.settle(entry, { status: 'failed' }),
        }),
      },
    ],
  ])('say "%s" of an engine that deserves it', async (verdict, tamper) => {
    const folder = scratch();
    const results = await Promise.all(
      range(4).map((seed) =>
        runSchedule(seed, join(folder, String(seed)), {
          ...steady,
          activeVia: 'rpc',
          scope: 'active',
          applyMishaps: [],
          tamper,
        }),
      ),
    );
    expect(results.flatMap(({ breaches }) => breaches).join('\n')).toContain(verdict);
  });
});
