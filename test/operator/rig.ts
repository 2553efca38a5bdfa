import { expect, onTestFinished, vi } from 'vitest';
import { connector } from '../../src/drivers/connect.js';
import { loadProtocol } from '../../src/drivers/rpc/index.js';
import { SILENT_LOG as log } from '../../src/io/log.js';
import { JournalRuns } from '../../src/operator/nodes/journal-runs.js';
import { Operator } from '../../src/operator/operator.js';
import { RECONCILE_ANNOTATION } from '../../src/operator/resources/names.js';
import { Metrics } from '../../src/operator/telemetry/metrics.js';
import { systemClock } from '../../src/runtime/clock.js';
import { JUMP_SECRET_NAME, SECRET_NAME } from '../../src/simulator/manifest.js';
import { startNodes } from '../support/fleet.js';
import { startFakeApi } from './fake-api.js';
import { conditionsOf } from './manifests.js';

export const soon = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** The whole operator in this process, between a fake API server and simulated nodes. */
export async function startRig(count, settings = {}, fleet = {}) {
  const fake = await startFakeApi();
  onTestFinished(fake.close);
  const { nodes, secret, jump } = await startNodes(count, { ssh: false, ...fleet });
  for (const { manifest } of nodes) fake.put('acmsnodes', manifest);
  const protocol = await loadProtocol({});
  const reaches = (plural) => (name, conditions) =>
    soon(() => {
      const object = fake.get(plural, name);
      expect(conditionsOf(object), JSON.stringify(object.status)).toBe(conditions);
      return object.status;
    });

  /** Lets `duringRead` happen, once, between a read and what the pass makes of it. */
  function interrupted(session) {
    const { duringRead } = rig;
    rig.duringRead = undefined;
    if (!duringRead) return session;
    const driver = session.driver({ table: 'parameters', layer: 'active' });
    const read = driver.read.bind(driver);
    vi.spyOn(driver, 'read').mockImplementationOnce((...args) => read(...args).finally(duringRead));
    return session;
  }

  function slowed(session, until) {
    if (!until) return session;
    const driver = session.driver({ table: 'parameters', layer: 'active' });
    const read = driver.read.bind(driver);
    vi.spyOn(driver, 'read').mockImplementationOnce((...args) => until.then(() => read(...args)));
    return session;
  }

  const rig = {
    duringRead: undefined,
    /** By node, what its reads wait for. */
    slowReads: new Map(),
    fake,
    nodes,
    secret,
    jump,
    warnings: [],
    putSecret(data, name = SECRET_NAME, metadata = {}) {
      const encoded = Object.entries(data).map(([key, value]) => [key, btoa(value)]);
      fake.put('secrets', { metadata: { name, ...metadata }, data: Object.fromEntries(encoded) });
    },
    /** Merges labels, annotations and fields of the spec into a node. */
    edit(name, { labels, annotations, spec }) {
      const { metadata, ...node } = fake.get('acmsnodes', name);
      fake.put('acmsnodes', {
        ...node,
        metadata: {
          ...metadata,
          labels: { ...metadata.labels, ...labels },
          annotations: { ...metadata.annotations, ...annotations },
        },
        spec: { ...node.spec, ...spec },
      });
    },
    /** The nodes of the passes so far. */
    visited: [],
    journal: { intend: async () => 0, settle: async () => {}, close: async () => {} },
    apply: (...configs) => configs.forEach((config) => fake.put('acmsconfigs', config)),
    nodeIs: reaches('acmsnodes'),
    configIs: reaches('acmsconfigs'),
    waiverIs: reaches('acmswaivers'),
    report: (name) => fake.get('acmsdriftreports', name).report,
    async pass(name) {
      const token = crypto.randomUUID();
      rig.edit(name, { annotations: { [RECONCILE_ANNOTATION]: token } });
      await soon(() => expect(fake.get('acmsnodes', name).status.lastHandledReconcileAt).toBe(token));
    },
    /** The way to see that something does not happen. */
    async morePasses(amount) {
      const wanted = rig.visited.length + amount;
      await soon(() => expect(rig.visited.length).toBeGreaterThan(wanted));
    },
    start({ clock = systemClock, ...own } = {}) {
      const metrics = new Metrics();
      const operator = new Operator({
        settings: {
          namespace: 'default',
          lease: { name: 'lease', namespace: 'default', durationMs: 60_000 },
          identity: 'pod',
          concurrency: 4,
          resyncMs: 600_000,
          retryMs: 5,
          spacingMs: 0,
          settleMs: 5,
          watchMs: 60_000,
          maxDeletes: 10,
          ...settings,
          ...own,
        },
        api: fake.api,
        connector(credentials) {
          const connect = connector({ protocol, credentials, timeoutMs: 10_000, log });
          return (node) => {
            rig.visited.push(node.name);
            return slowed(interrupted(connect(node)), rig.slowReads.get(node.name));
          };
        },
        journals: new JournalRuns(() => rig.journal),
        metrics,
        clock,
        log: { ...log, warn: (message) => rig.warnings.push(message) },
      });
      const stopping = new AbortController();
      const running = operator.run(stopping.signal);
      const stop = () => (stopping.abort(), running);
      onTestFinished(stop);
      const metric = async (name) =>
        (await metrics.registry.getSingleMetric(`acms_operator_${name}`).get()).values;
      return { operator, stop, metric };
    },
  };
  if (secret) rig.putSecret(secret);
  if (jump) rig.putSecret(jump.secret, JUMP_SECRET_NAME);
  return rig;
}
