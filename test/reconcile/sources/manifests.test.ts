import { describe, expect, it } from 'vitest';
import { desiredTogether } from '../../../src/manifests/merge.js';
import { auditNode, reconcileNode } from '../../../src/reconcile/reconcile.js';
import { fromManifests } from '../../../src/reconcile/sources/manifests.js';
import { FakeNode, configOf, lineOf, nodeNamed } from '../../support/fake-node.js';

const ROWS = ['active parameters max_logins=2', 'active qti retry_timer=1'];
const [LOGINS, TIMER] = ['set active parameters max_logins=2>1', 'set active qti retry_timer=1>2'];

function sourceOf(spec = {}, scope = 'active') {
  const config = configOf('a', ['parameters max_logins=1', 'qti retry_timer=2'], { scope });
  return fromManifests(nodeNamed('n1', spec), desiredTogether([config]));
}

// prettier-ignore
describe('a node that is reconciled with its manifests', () => {
  it('gets its writes once', async () => {
    const node = new FakeNode([...ROWS, 'active interfaces snmp=disabled']);
    const reconcile = () => reconcileNode(sourceOf(), node, node.options());
    expect(await reconcile()).toMatchObject({ result: { status: 'applied' }, plan: { unmet: 2 }, after: { findings: [], writes: [] } });
    expect(await reconcile()).toMatchObject({ result: { status: 'unchanged' }, held: [] });
    expect(node.sent).toEqual([LOGINS, TIMER]);
  });

  it('does not get a write that the gate holds', async () => {
    const node = new FakeNode([...ROWS, 'active interfaces snmp=disabled']);
    const gate = ({ table }) => (table === 'qti' ? 'wait' : undefined);
    const { result, after } = await reconcileNode(sourceOf(), node, node.options({ gate }));
    expect([result.status, result.reasons, node.sent, after.writes.map(lineOf)]).toEqual(['halted', ['wait'], [LOGINS], [TIMER]]);
  });

  it('gets no write if a guard objects to one, and is told why once for both layers', async () => {
    const rows = [...ROWS, 'active interfaces snmp=enabled'];
    const node = new FakeNode([...rows, ...rows.map((row) => row.replace('active', 'stored'))]);
    const { plan } = await reconcileNode(sourceOf({}, 'both'), node, node.options());
    const message = expect.stringContaining('would cut off our own access');
    expect([plan.refusals, node.sent]).toEqual([[{ layer: 'stored', table: 'parameters', reason: 'Unsafe', message, sources: ['a'] }], []]);
  });

  it('gets all but a write that rests on something unread', async () => {
    const node = new FakeNode(ROWS);
    const { plan } = await reconcileNode(sourceOf(), node, node.options());
    const unread = { type: 'Unread', layer: 'active', table: 'parameters', message: expect.stringContaining('depends on interfaces snmp') };
    expect([plan.findings.slice(2), node.sent]).toEqual([[unread], [TIMER]]);
  });

  it('has findings and no writes from an audit', async () => {
    const node = new FakeNode(ROWS);
    expect(await auditNode(sourceOf(), node, node.options().signal)).toMatchObject({ findings: [{ type: 'Changed' }, { type: 'Changed' }], writes: [], refusals: [], basis: [] });
  });

  it('is not contacted while it is suspended', async () => {
    const [node, source] = [new FakeNode(ROWS), sourceOf({ suspend: true })];
    const plans = [await auditNode(source, node, node.options().signal), (await reconcileNode(source, node, node.options())).plan];
    expect([plans.map(({ skipped }) => skipped), node.log]).toEqual([['Suspended', 'Suspended'], []]);
  });
});
