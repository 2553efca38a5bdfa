import { expect, onTestFinished, vi } from 'vitest';
import { connector } from '../../src/drivers/connect.js';
import { loadProtocol } from '../../src/drivers/rpc/index.js';
import { SILENT_LOG as log } from '../../src/io/log.js';
import { JournalRuns } from '../../src/operator/nodes/journal-runs.js';
import { Operator } from '../../src/operator/operator.js';
import { RECONCILE_ANNOTATION } from '../../src/operator/resources/names.js';
import { Metrics } from '../../src/operator/telemetry/metrics.js';
import { systemClock } from '../../src/runtime/clock.js';
import { startNodes } from '../support/fleet.js';
import { startFakeApi } from './fake-api.js';
import { conditionsOf } from './manifests.js';

export const soon = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** The whole operator in this process, between a fake API server and simulated nodes. */
export async function startRig(count, settings = {}, fleet = {}) {
  const fake = await startFakeApi();
  onTestFinished(fake.close);
  const { nodes, credentials } = await startNodes(count, { ssh: false, ...fleet });
  for (const { manifest } of nodes) fake.put('acmsnodes', manifest);
  const connect = connector({ protocol: await loadProtocol({}), credentials, timeoutMs: 10_000, log });
  const reaches = (plural) => (name, conditions) =>
    soon(() => {
      const object = fake.get(plural, name);
      expect(conditionsOf(object), JSON.stringify(object.status)).toBe(conditions);
      return object.status;
    });

  const rig = {
    fake,
    nodes,
    /** The nodes of the passes so far. */
    visited: [],
    journal: { intend: async () => 0, settle: async () => {}, close: async () => {} },
    apply: (...configs) => configs.forEach((config) => fake.put('acmsconfigs', config)),
    nodeIs: reaches('acmsnodes'),
    configIs: reaches('acmsconfigs'),
    report: (name) => fake.get('acmsdriftreports', name).report,
    async pass(name) {
      const node = fake.get('acmsnodes', name);
      const token = crypto.randomUUID();
      fake.put('acmsnodes', {
        ...node,
        metadata: { ...node.metadata, annotations: { [RECONCILE_ANNOTATION]: token } },
      });
      await soon(() => expect(fake.get('acmsnodes', name).status.lastHandledReconcileAt).toBe(token));
    },
    /** The way to see that something does not happen. */
    async morePasses(amount) {
      const wanted = rig.visited.length + amount;
      await soon(() => expect(rig.visited.length).toBeGreaterThan(wanted));
    },
    start({ clock = systemClock, ...own } = {}) {
      const operator = new Operator({
        settings: {
          namespace: 'default',
          lease: { name: 'lease', namespace: 'default', durationMs: 60_000 },
          identity: 'pod',
          concurrency: 4,
          resyncMs: 600_000,
          retryMs: 5,
          settleMs: 5,
          watchMs: 60_000,
          maxDeletes: 10,
          ...settings,
          ...own,
        },
        api: fake.api,
        connect: (node) => (rig.visited.push(node.name), connect(node)),
        journals: new JournalRuns(() => rig.journal),
        metrics: new Metrics(),
        clock,
        log,
      });
      const stopping = new AbortController();
      const running = operator.run(stopping.signal);
      const stop = () => (stopping.abort(), running);
      onTestFinished(stop);
      return { operator, stop };
    },
  };
  return rig;
}
