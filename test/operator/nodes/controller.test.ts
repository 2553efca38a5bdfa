import { describe, expect, it } from 'vitest';
import { MAX_DISTURBING_ATTEMPTS } from '../../../src/operator/nodes/apply-backoff.js';
import { MAX_CORRECTIONS, MAX_FINDINGS } from '../../../src/operator/nodes/drift-reports.js';
import { systemClock } from '../../../src/runtime/clock.js';
import { configOf, logins, loginsOn, READY, reconciling, stalled, writesTo } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const traps = [{ entity: 'acc', parameter: 'exists', min: 1 }];
const refuse = (response) => response.writeHead(500).end();

describe('the controller', () => {
  it('touches no node, and is not ready, until it has listed every config', async () => {
    const rig = await startRig(1);
    rig.apply(logins(30));
    let refused = 0;
    rig.fake.intercept = ({ plural }, response) => plural === 'acmsconfigs' && ++refused && refuse(response);
    const { operator } = rig.start();
    await soon(() => expect(refused).toBe(2));
    expect([rig.visited, operator.whyNotReady()]).toEqual([[], expect.stringContaining('caches')]);

    rig.fake.intercept = undefined;
    await rig.configIs('baseline', READY);
    expect(operator.whyNotReady()).toBeUndefined();
  });

  it('gives a pass only to the nodes that a change affects, and none for its own writes', async () => {
    const rig = await startRig(3);
    rig.apply(logins(30));
    rig.start();
    await rig.configIs('baseline', READY);
    expect(rig.visited.splice(0).sort()).toEqual(['node1', 'node2', 'node3']);

    rig.apply(logins(40, { priority: 1, nodeSelector: { matchLabels: { env: 'staging' } } }, 'staging'));
    await rig.configIs('staging', READY);
    const { manifest } = rig.nodes[0];
    rig.fake.put('acmsnodes', { ...manifest, metadata: { name: 'node1', labels: { env: 'staging' } } });
    await soon(() => expect(rig.fake.get('acmsconfigs', 'staging').status.inSync).toBe(2));
    expect([rig.visited, rig.nodes.map((node) => loginsOn(node))]).toEqual([
      ['node3', 'node1'],
      [40, 30, 40],
    ]);
  });

  it('follows a config that selects a node by its name, as import writes them', async () => {
    const rig = await startRig(2);
    rig.apply(logins(30));
    rig.start();
    await rig.configIs('baseline', READY);
    rig.apply(
      logins(40, { priority: 1, nodeSelector: { matchLabels: { 'acmsoperator.io/name': 'node2' } } }, 'one'),
    );
    await rig.configIs('one', READY);
    expect(rig.nodes.map((node) => loginsOn(node))).toEqual([30, 40]);
  });

  it('writes nothing more to the API about a node that stays down', async () => {
    const rig = await startRig(1, { resyncMs: 20 });
    rig.nodes[0].node.stop('manager');
    rig.apply(logins(30));
    rig.start();
    await rig.configIs('baseline', reconciling('NodesFailed'));
    const writes = () =>
      rig.fake.requests.filter(({ method, plural }) => method !== 'GET' && plural.startsWith('acms'));
    const before = writes();
    await rig.morePasses(5);
    expect(writes()).toEqual(before);
  });

  it('does not apply a plan whose config changed while the node was being read', async () => {
    const rig = await startRig(1);
    rig.apply(logins(30));
    const [node] = rig.nodes;
    node.onCall = () => {
      node.onCall = undefined;
      rig.apply(logins(31));
    };
    rig.start();
    await soon(() => expect(loginsOn(node)).toBe(31));
    expect(writesTo(node)).toHaveLength(1);
  });

  it('does not act on a new label before the rest of its commit has come', async () => {
    const rig = await startRig(2, { settleMs: 7 });
    let arriving = false;
    const after = (ms, action) => systemClock.after(arriving && ms === 7 ? 60_000 : ms, action);
    const pruning = { scope: 'active', prune: ['traps'] };
    const orders = (env) =>
      configOf('orders', { scope: 'active', traps, nodeSelector: { matchLabels: { env } } });
    rig.apply(configOf('baseline', pruning), orders('prod'));
    rig.start({ clock: { ...systemClock, after } });
    await rig.configIs('orders', READY);
    const [node] = rig.nodes;
    const written = writesTo(node).length;

    arriving = true;
    rig.fake.put('acmsnodes', { ...node.manifest, metadata: { name: 'node1', labels: { env: 'live' } } });
    await rig.pass('node2');
    arriving = false;
    rig.apply(orders('live'));
    await rig.configIs('orders', READY);
    expect(writesTo(node)).toHaveLength(written);
  });

  it.each([
    ['a value', { parameters: { max_logins: 30 } }],
    ['a row', { traps }],
    ['an empty table', { prune: ['traps'] }],
  ])('counts a node as drifted for every config that asks for %s that it lacks', async (_, wish) => {
    const rig = await startRig(1);
    const audit = { mode: 'audit', scope: 'active' };
    rig.apply(...['one', 'two'].map((name) => configOf(name, { ...audit, ...wish })));
    rig.apply(configOf('met', { ...audit, interfaces: { rpc: 'enabled' } }));
    rig.start();
    for (const name of ['one', 'two']) await rig.configIs(name, 'Ready=False/Drifted');
    await rig.configIs('met', READY);
  });

  it('begins no apply once it has been asked to stop', async () => {
    const rig = await startRig(1);
    rig.apply(logins(30));
    const { stop } = rig.start();
    await new Promise((resolve) => (rig.nodes[0].onCall = () => void resolve(stop())));
    expect(writesTo(rig.nodes[0])).toEqual([]);
  });

  it('stops writes in the whole namespace for an invalid selector, and else only to the selected nodes', async () => {
    const rig = await startRig(3);
    rig.apply(logins(30), configOf('broken', { nodeSelector: { matchLabel: { env: 'staging' } } }));
    rig.start();
    await rig.nodeIs('node1', stalled('InvalidConfig'));
    expect(rig.visited).toEqual([]);

    rig.apply(
      configOf('broken', { nodeSelector: { matchLabels: { env: 'staging' } }, parameters: { max_login: 1 } }),
    );
    await Promise.all([rig.nodeIs('node1', READY), rig.nodeIs('node2', READY)]);
    const { conditions } = await rig.configIs('broken', stalled('Invalid'));
    expect(conditions[0].message).toContain('max_logins');
    expect(rig.nodes.map((node) => loginsOn(node))).toEqual([30, 30, 20]);
  });

  it('gives up on an apply that it has had to undo, across a restart, until the user asks again', async () => {
    const rig = await startRig(1, { resyncMs: 20 });
    const [node] = rig.nodes;
    node.node.access.rights.delete('OPER');
    rig.apply(logins(30, { traps }));
    const first = rig.start();
    await rig.configIs('baseline', stalled('ApplyFailed'));
    await first.stop();
    rig.start();
    await rig.morePasses(5);
    const parameterWrites = writesTo(node).filter(({ table }) => table === 'parameters');
    expect([parameterWrites.length, loginsOn(node)]).toEqual([2 * MAX_DISTURBING_ATTEMPTS, 20]);

    node.node.access.rights.add('OPER');
    await rig.pass('node1');
    expect(await rig.nodeIs('node1', READY)).not.toHaveProperty('backoff');
  });

  it('keeps backing off while the API refuses to record that it does', async () => {
    const rig = await startRig(1, { retryMs: 60_000, resyncMs: 20 });
    rig.nodes[0].node.access.rights.delete('OPER');
    rig.fake.intercept = ({ method }, response) => method === 'PATCH' && refuse(response);
    rig.apply(logins(30, { traps }));
    rig.start();
    await rig.morePasses(5);
    expect(writesTo(rig.nodes[0]).filter(({ table }) => table === 'parameters')).toHaveLength(2);
  });

  it.each([
    ['is refused', () => {}],
    ['is made but its answer lost', (store) => store()],
  ])('records a correction once when the write of its report %s', async (_, before) => {
    const rig = await startRig(1);
    rig.fake.intercept = ({ method, plural }, response, store) => {
      if (method !== 'POST' || plural !== 'acmsdriftreports') return false;
      rig.fake.intercept = undefined;
      before(store);
      return response.destroy();
    };
    rig.apply(logins(30));
    rig.start();
    await rig.nodeIs('node1', READY);
    expect(rig.report('node1').corrections).toMatchObject([{ key: 'max_logins', from: '20', to: '30' }]);
  });

  it('sends no write that it cannot journal, and says so', async () => {
    const rig = await startRig(1);
    rig.journal.intend = () => Promise.reject(new Error('the disk is full'));
    rig.apply(logins(30));
    rig.start();
    await soon(() =>
      expect(rig.fake.get('acmsnodes', 'node1').status.backoff.message).toContain('the disk is full'),
    );
    expect(writesTo(rig.nodes[0])).toEqual([]);
  });

  it('bounds the findings and the corrections of a report', async () => {
    const rig = await startRig(1);
    const filters = (amount) => Array.from({ length: amount }, (_, n) => ({ code: 8 * (n + 1) }));
    rig.apply(configOf('baseline', { mode: 'audit', errorFilters: filters(MAX_FINDINGS + 3) }));
    rig.start();
    expect((await rig.nodeIs('node1', 'Ready=False/Drifted')).drift).toBe(MAX_FINDINGS + 3);
    expect(rig.report('node1')).toMatchObject({ findings: { length: MAX_FINDINGS }, omittedFindings: 3 });

    rig.apply(configOf('baseline', { errorFilters: filters(MAX_CORRECTIONS + 3) }));
    await rig.nodeIs('node1', READY);
    expect(rig.report('node1').corrections).toHaveLength(MAX_CORRECTIONS);
  });

  it('gives the report of a recreated node its new owner, and no label that a GitOps tool prunes by', async () => {
    const rig = await startRig(1);
    rig.apply(logins(20));
    rig.start();
    await rig.nodeIs('node1', READY);
    rig.fake.delete('acmsnodes', 'node1');
    const labels = { env: 'prod', 'app.kubernetes.io/instance': 'fleet' };
    const { metadata } = rig.fake.put('acmsnodes', {
      ...rig.nodes[0].manifest,
      metadata: { name: 'node1', labels },
    });
    await rig.nodeIs('node1', READY);
    const report = rig.fake.get('acmsdriftreports', 'node1').metadata;
    expect([report.ownerReferences[0].uid, report.labels]).toEqual([metadata.uid, { env: 'prod' }]);
  });
});
