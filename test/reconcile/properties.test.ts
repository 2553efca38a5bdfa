import fc from 'fast-check';
import { expect, it } from 'vitest';
import { differences } from '../../src/simulator/node/index.js';
import { engineFor, ourWrites } from '../support/engine.js';
import { SITE_IDL, openNodes } from '../support/fleet.js';
import { history, live } from '../support/node-states.js';
import { declaration } from './declarations.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 25);
const ACTIVE_ONLY = /^servers|audit_state$|ORDERS\/(max_|sp_|transaction_)/;
const OPTIONS = { maxDeletes: 1000 };

/** `collections/exc/A/pool` for any path within that row; undefined outside the tables that have rows. */
const rowOf = (path) => /^(collections(\/[^/]+){3}|traps(\/[^/]+){3}|errorFilters\/\d+)/.exec(path)?.[1];
const comparable = (value) => (typeof value === 'string' ? value.trim().replace(/^0(?=\d-)/, '') : value);

/** Judged from the node's own state, not from anything that the engine read. */
function expectDeclared(snapshot, { values, rows }, layers) {
  for (const layer of layers) {
    for (const [path, value] of values) {
      if (layer === 'stored' && ACTIVE_ONLY.test(path)) continue;
      expect([layer, path, comparable(snapshot[`${layer}/${path}`])]).toEqual([layer, path, value]);
    }
    for (const [row, exists] of rows) {
      const home = row.startsWith('errorFilters') ? 'active' : layer;
      const found = Object.keys(snapshot).some(
        (path) => path.startsWith(home) && rowOf(path.slice(home.length + 1)) === row,
      );
      expect([layer, row, found]).toEqual([layer, row, exists]);
    }
  }
}

function undeclaredChanges(before, after, { spec, values, rows }) {
  return differences(before, after).filter((change) => {
    const [, layer, path] = /^(\w+)\/(.*)$/.exec(change.path);
    const row = rowOf(path);
    if (spec.scope !== 'both' && spec.scope !== layer && !path.startsWith('errorFilters')) return true;
    if (change.before === undefined) return rows.get(row) !== true;
    if (change.after === undefined) return rows.get(row) ?? !spec.prune.includes(path.split('/')[0]);
    return !values.has(path);
  });
}

it.each([
  ['RPC with the bundled IDL', {}],
  ["RPC with a site's IDL", { idl: SITE_IDL }],
  ['ACMSMGR', { activeVia: 'ssh' }],
])(
  'over %s, any valid config converges from any state, once, touching nothing else, and outlives restarts',
  async (name, options) => {
    const property = fc.asyncProperty(history, declaration, async (events, declared) => {
      const fleet = await openNodes(1, options);
      try {
        const { apply, plan, node, served } = await engineFor(fleet, options);
        const { spec } = declared;
        live(node, 0, events);
        // Every process runs, under an account of its own.
        node.start('qti');
        node.byHand.active.setEntity('qti', 'stored', { qti_username: 'ACMS_QTI' });
        for (const part of ['qti', { application: 'ORDERS' }]) node.restart(part);
        const before = node.snapshot();

        const first = await apply(spec, OPTIONS);
        expect(first.result).toMatchObject({
          status: expect.stringMatching(/applied|unchanged/),
          reasons: [],
        });
        expect(undeclaredChanges(before, node.snapshot(), declared)).toEqual([]);
        const left = first.after.findings.filter(
          ({ type, message }) =>
            !/Unmanaged|PendingRestart/.test(type) && !message.startsWith('cannot change while running'),
        );
        expect(left).toEqual([]);
        if (spec.scope !== 'active') expectDeclared(node.snapshot(), declared, ['stored']);

        const sent = ourWrites(node).length;
        expect([(await apply(spec, OPTIONS)).result.status, ourWrites(node).length]).toEqual([
          'unchanged',
          sent,
        ]);
        if (spec.scope !== 'both') return;

        // Only what has no stored value is lost, and the next pass puts that back.
        for (const part of ['openvms', 'manager', { application: 'ORDERS' }, 'acms']) {
          await served.restart(part);
          const { plan: next } = await apply(spec, OPTIONS);
          const lasting = next.findings.filter(
            ({ type, message }) => type !== 'Unmanaged' && !message.includes('lost whenever'),
          );
          expect(lasting).toEqual([]);
        }
        expectDeclared(node.snapshot(), declared, ['active', 'stored']);
        expect((await plan(spec, OPTIONS)).writes).toEqual([]);
      } finally {
        await fleet.close();
      }
    });
    await fc.assert(property, { seed: name.length, numRuns: RUNS });
  },
  600_000,
);
