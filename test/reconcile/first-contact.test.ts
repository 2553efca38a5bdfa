import { describe, expect, it } from 'vitest';
import { desiredTogether } from '../../src/manifests/merge.js';
import { inverseOf } from '../../src/reconcile/apply/inverse.js';
import { reconcileNode } from '../../src/reconcile/reconcile.js';
import { fromManifests } from '../../src/reconcile/sources/manifests.js';
import { FakeNode, IGNORED, configOf, nodeNamed, writeOf } from '../support/fake-node.js';

function apply(node, ...configs) {
  const source = fromManifests(nodeNamed('n1', { activeVia: 'ssh' }), desiredTogether(configs));
  return reconcileNode(source, node, node.options());
}
const active = (lines) => configOf('a', lines, { scope: 'active' });
const stored = (lines, name = 'a') => configOf(name, lines, { scope: 'stored' });

describe('SNMP that is enabled and has stopped', () => {
  const REVIVE = 'set active interfaces snmp=stopped>enabled';
  const CONFIG = active(['interfaces snmp=enabled', 'parameters max_logins=6']);
  function stopped(script) {
    const node = new FakeNode(['active interfaces snmp=enabled', 'active parameters max_logins=5'], script);
    node.tables.get('active interfaces')[0].faults = { snmp: 'stopped' };
    return node;
  }

  it('is enabled again, last', async () => {
    const node = stopped([{}, { after: () => node.put('active interfaces snmp=enabled') }]);
    const { result, plan, after } = await apply(node, CONFIG);
    expect([result.status, node.sent.at(-1), plan.unmet, after.unmet]).toEqual([
      'applied',
      REVIVE,
      2,
      undefined,
    ]);
    expect(inverseOf(writeOf(REVIVE), node.observed)).toEqual({ writes: [], changedSince: [], kept: [] });
  });

  it('fails if it stays stopped, and takes no other write with it', async () => {
    const node = stopped([{}, IGNORED]);
    const { result, after } = await apply(node, CONFIG);
    expect([
      result.status,
      result.records.map(({ status }) => status),
      node.sent.length,
      after.unmet,
    ]).toEqual(['failed', ['done', 'failed'], 2, 1]);
  });

  it('is left alone by an audit', async () => {
    expect((await apply(stopped([]), { ...CONFIG, mode: 'audit' })).plan.writes).toEqual([]);
  });
});

describe('both interfaces', () => {
  const node = () =>
    new FakeNode(['stored interfaces rpc=enabled snmp=disabled', 'stored parameters max_logins=5']);
  const OFF = stored(['interfaces rpc=disabled']);

  it.each([
    ['a config and the node', [OFF]],
    ['two configs', [OFF, stored(['interfaces snmp=disabled'], 'b')]],
  ])('are not disabled by %s', async (_, configs) => {
    expect((await apply(node(), ...configs)).result.reasons).toEqual([
      expect.stringContaining('may not both be disabled'),
    ]);
  });

  it('are never off on the way from one to the other', async () => {
    const fake = node();
    await apply(fake, stored(['interfaces rpc=disabled snmp=enabled']));
    expect(fake.sent).toEqual([
      'set stored interfaces snmp=disabled>enabled',
      'set stored interfaces rpc=enabled>disabled',
    ]);
  });
});

it.each([
  [9, 'keeps the other writes where the table has yet to grow', 2],
  [1, 'undoes the other writes where the table is as large as it says', 3],
])('an add that finds a table of %i slots full %s', async (slots, _, sent) => {
  const full = { result: { kind: 'refused', reason: 'MGMT_TABLE_FULL' }, takes: false };
  const node = new FakeNode(
    [`active parameters max_logins=5 total_entity_slots=${slots}`, 'active collections A'],
    [{}, full],
  );
  const { result } = await apply(node, active(['parameters max_logins=6', 'collections B']));
  expect([result.status, node.sent.length]).toEqual(['failed', sent]);
});

it.each([
  ['is in sync once that is what is stored', 65_001, []],
  ['is not while another value is stored', 65_008, ['PendingRestart', 'Changed']],
])('a quota that runs rounded up %s', async (_, kept, types) => {
  const node = new FakeNode(['active qti wsquota=65008', `stored qti wsquota=${kept}`]);
  const { plan } = await apply(node, configOf('a', ['qti wsquota=65001']));
  expect(plan.findings.map(({ type }) => type)).toEqual(types);
});

it('refuses a filter that is present with one severity and absent with another', async () => {
  const absent = configOf('b', ['errorFilters A-I-B @absent=yes']);
  const { result } = await apply(
    new FakeNode(['active errorFilters']),
    active(['errorFilters A-W-B']),
    absent,
  );
  expect(result.reasons).toEqual([expect.stringContaining('with different severity letters')]);
});

it('plans each write to a trap with the rest of its row, as the writes before it leave that', async () => {
  const staged = { ...stored(['traps A max=0'], 'b'), rollout: { canary: 1 } };
  const node = new FakeNode(['stored traps A min=-1 max=-1 severity=info']);
  const { plan } = await apply(node, stored(['traps A min=1']), staged);
  expect(plan.writes.map(({ unchanged }) => unchanged)).toEqual([
    { max: '-1', severity: 'info' },
    { min: '1', severity: 'info' },
  ]);
});
