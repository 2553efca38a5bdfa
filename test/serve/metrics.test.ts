import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FleetMetrics } from '../../src/serve/metrics.js';

const value = (number) => ({ kind: 'value', value: number });
const orders = (figures, rest = {}) => ({
  entity: 'exc',
  name: 'ORDERS',
  state: 'running',
  pid: 'A1',
  figures,
  ...rest,
});
const changed = { type: 'Changed', layer: 'active', table: 'parameters', message: '' };

function rig(carried) {
  const time = { ms: 0 };
  const metrics = new FleetMetrics({ now: () => new Date(1e12 + time.ms), elapsed: () => time.ms }, carried);
  const pass = (processes, report = {}) =>
    metrics.record(
      {
        metadata: { name: 'n1', namespace: 'default' },
        report: { state: 'InSync', layers: { active: 'InSync' }, findings: [], ...report },
      },
      { figures: { processes, unread: {} }, freshForMs: 1000 },
    );
  const scrape = async () =>
    (await metrics.registry.metrics())
      .split('\n')
      .filter((line) => line.includes('node="n1"'))
      .map((line) => line.replace(/node_namespace="default",node="n1",?/, '').replace('{}', ''));
  const tasks = async (raw, rest) => {
    pass([orders({ tasks: value(raw) }, rest)]);
    return Number(
      (await scrape()).find((line) => line.startsWith('acms_application_tasks_total')).split(' ')[1],
    );
  };
  return { time, metrics, pass, scrape, tasks };
}

test('a figure that is not collected, not read or not known is left out, and never zero', async () => {
  const { pass, scrape } = rig();
  pass([
    orders({
      users: value(7),
      tasks: { kind: 'notCollected' },
      active_tasks: { kind: 'unread', reason: '' },
    }),
    { entity: 'qti', name: '', state: 'stopped', figures: {} },
    { entity: 'tsc', name: '', state: 'unknown', figures: {} },
    { entity: 'server', name: 'ORDERS.RE"AD', state: 'running', figures: {} },
  ]);
  expect((await scrape()).filter((line) => !line.startsWith('acms_node_'))).toEqual([
    'acms_qti_up 0',
    'acms_application_up{application="ORDERS"} 1',
    'acms_application_users{application="ORDERS"} 7',
    'acms_server_up{application="ORDERS",server="RE\\"AD"} 1',
  ]);
});

test('a stale node is Unknown, and keeps only the time of its last read', async () => {
  const { time, pass, scrape } = rig();
  pass([orders({ users: value(7) })]);
  expect(await scrape()).toContain('acms_node_state{state="InSync"} 1');
  time.ms = 1001;
  expect((await scrape()).filter((line) => !/^acms_node_state.* 0$/.test(line))).toEqual([
    'acms_node_state{state="Unknown"} 1',
    'acms_node_last_read_timestamp_seconds 1000000000',
  ]);
});

test('a layer that was not read has no count of drift, and its pass is no read', async () => {
  const { time, pass, scrape } = rig();
  pass([]);
  time.ms = 60_000;
  pass([], {
    state: 'Unknown',
    layers: { active: 'Drifted', stored: 'Unknown' },
    findings: [changed, changed],
  });
  expect((await scrape()).filter((line) => !line.startsWith('acms_node_state'))).toEqual([
    'acms_node_drift_findings{layer="active"} 2',
    'acms_node_last_read_timestamp_seconds 1000000000',
  ]);
});

test('a counter counts every task through wraps and restarts', async () => {
  const steps = fc.array(fc.record({ done: fc.nat(2 ** 31 - 1), restarted: fc.boolean() }), { maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(steps, async (passes) => {
      const { tasks } = rig();
      let [all, raw, starts] = [0, 0, 0];
      await tasks(0, { startedAt: '0' });
      for (const { done, restarted } of passes) {
        [all, raw, starts] = [all + done, ((restarted ? 0 : raw) + done) | 0, starts + Number(restarted)];
        expect(await tasks(raw, { startedAt: String(starts) })).toBe(all);
      }
    }),
    { seed: 32, numRuns: 50 },
  );
});

test('a counter that falls with no sign of a restart was reset, and a pid that goes missing is no restart', async () => {
  const { tasks } = rig();
  expect([await tasks(100), await tasks(5), await tasks(6, { pid: undefined })]).toEqual([100, 105, 106]);
});

test('a count goes on through new manifests, and through a restart of ours', async () => {
  const { metrics, tasks } = rig();
  await tasks(100);
  expect(metrics.carriedCounts()).toEqual({});
  metrics.forget({ name: 'n1', namespace: 'default' });
  await tasks(200, { pid: 'B2' });
  const again = rig(JSON.parse(JSON.stringify(metrics.carriedCounts())));
  expect(await again.tasks(201, { pid: 'B2' })).toBe(301);
  again.time.ms = 8 * 86_400_000;
  expect(again.metrics.carriedCounts()).toEqual({});
});
