import { describe, expect, it } from 'vitest';
import { desiredTogether } from '../../../src/manifests/merge.js';
import { planNode, reconcileNode } from '../../../src/reconcile/reconcile.js';
import { fromPlan } from '../../../src/reconcile/sources/earlier-plan.js';
import { fromManifests } from '../../../src/reconcile/sources/manifests.js';
import { FakeNode, configOf, nodeNamed } from '../../support/fake-node.js';

const ROWS = [
  'active parameters max_logins=2 timer_interval=30',
  'active interfaces snmp=disabled',
  'active qti retry_timer=1',
  'active tsc perm_cps=1',
];
const WRITES = ['set active parameters max_logins=2>1', 'set active qti retry_timer=1>2'];

async function planned() {
  const node = new FakeNode(ROWS);
  const configs = [
    configOf('a', ['parameters max_logins=1', 'qti retry_timer=2'], { scope: 'active' }),
    configOf('b', ['tsc perm_cps=2'], { scope: 'active', mode: 'audit' }),
  ];
  const plan = await planNode(fromManifests(nodeNamed('n1'), desiredTogether(configs)), node, node.options());
  node.log = [];
  return {
    node,
    plan,
    apply: (edit = {}, options = {}) =>
      reconcileNode(fromPlan({ ...plan, ...edit }), node, node.options(options)),
  };
}

// prettier-ignore
describe('an earlier plan', () => {
  it('is sent as it stands, and its findings are held against the last read', async () => {
    const { node, plan, apply } = await planned();
    node.put('active parameters max_logins=2 timer_interval=5');
    const { result, after } = await apply();
    expect([result.status, node.sent]).toEqual(['applied', WRITES]);
    expect(after).toMatchObject({ targets: plan.targets, findings: [{ type: 'Changed', table: 'tsc' }], writes: [], refusals: [], basis: [] });
  });

  it.each([
    ['a value has changed', (node) => node.put('active qti retry_timer=7'), 'retry_timer was 1 when the plan was made, and is 7 now'],
    ['a guard objects now', (node) => node.put('active interfaces snmp=enabled'), 'would cut off our own access'],
    ['a guard can no longer judge one write', (node) => node.tables.delete('active interfaces'), 'which is unread'],
  ])('is refused whole if %s', async (_, change, reason) => {
    const { node, apply } = await planned();
    change(node);
    expect([(await apply()).result, node.sent]).toMatchObject([{ status: 'refused', reasons: [expect.stringContaining(reason)] }, []]);
  });

  it('is interrupted, not refused, if the run is stopped', async () => {
    const { apply } = await planned();
    expect((await apply({}, { signal: AbortSignal.abort() })).result.status).toBe('interrupted');
  });

  it.each([
    ['is suspended', { node: nodeNamed('n1', { suspend: true }) }, 'Suspended'],
    ['was skipped', { skipped: 'NothingDeclared' }, 'NothingDeclared'],
    ['was refused', { refusals: [{ message: 'no' }] }, undefined],
  ])('does not contact a node that %s', async (_, edit, skipped) => {
    const { node, apply } = await planned();
    expect([(await apply(edit)).plan, node.log]).toMatchObject([{ skipped, writes: [] }, []]);
  });
});
