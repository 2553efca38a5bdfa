/** The real operator on a world's nodes, behind a fake API server that keeps its statuses from one run to the next. */
import { vi } from 'vitest';
import { SILENT_LOG } from '../../src/io/log.js';
import { JournalRuns } from '../../src/operator/nodes/journal-runs.js';
import { Operator } from '../../src/operator/operator.js';
import { RECONCILE_ANNOTATION, RELEASE_ANNOTATION } from '../../src/operator/resources/names.js';
import { Metrics } from '../../src/operator/telemetry/metrics.js';
import { systemClock } from '../../src/runtime/clock.js';
import { startFakeApi } from '../operator/fake-api.js';
import { conditionsOf } from '../operator/manifests.js';
import { connectorTo } from './connect.js';
import { configDocument, nodeDocument } from './manifests.js';
import type { World } from './world.js';

const SETTINGS = {
  namespace: 'default',
  lease: { name: 'lease', namespace: 'default', durationMs: 60_000 },
  identity: 'pod',
  concurrency: 5,
  resyncMs: 600_000,
  retryMs: 600_000,
  spacingMs: 0,
  settleMs: 1,
  watchMs: 60_000,
  maxDeletes: 10,
};
const UNSETTLED = /stale|NodesPending|RollingOut|WaitingForRollout/;
const journal = { intend: async () => 0, settle: async () => {}, close: async () => {} };
const metrics = new Metrics();

export async function startCluster(world: World) {
  const fake = await startFakeApi();
  let rounds = 0;
  const conditions = () =>
    [...fake.all('acmsnodes'), ...fake.all('acmsconfigs')].map(
      (object) => `${object.metadata.name}: ${conditionsOf(object)}`,
    );

  /** Asks for a pass of every node, releases it as the CLI would not hold it, and waits until they are over and no rollout is under way. */
  async function round() {
    const token = String(++rounds);
    for (const { metadata, ...rest } of world.members.map(nodeDocument))
      fake.put('acmsnodes', {
        ...rest,
        metadata: {
          ...metadata,
          annotations: { [RECONCILE_ANNOTATION]: token, [RELEASE_ANNOTATION]: token },
        },
      });
    const settled = () =>
      fake.all('acmsnodes').every(({ status }) => status?.lastHandledReconcileAt === token) &&
      !conditions().some((line) => UNSETTLED.test(line));
    return vi.waitUntil(settled, { timeout: 15_000, interval: 2 }).catch(() => false);
  }

  return {
    close: fake.close,
    conditions,
    /** Runs the operator until a whole round writes nothing. False if it never comes to rest. */
    async converge() {
      for (const { metadata } of fake.all('acmsconfigs'))
        if (!world.configs.some(({ name }) => name === metadata.name))
          fake.delete('acmsconfigs', metadata.name);
      for (const config of world.configs) fake.put('acmsconfigs', configDocument(config));
      const stopping = new AbortController();
      const running = new Operator({
        settings: SETTINGS,
        api: fake.api,
        connector: () => connectorTo(world),
        journals: new JournalRuns(() => journal),
        metrics,
        clock: systemClock,
        log: SILENT_LOG,
      }).run(stopping.signal);
      try {
        world.sent = [];
        for (let tries = 0; tries < 4; tries++) {
          const written = world.sent.length;
          if (!(await round())) return false;
          if (world.sent.length === written) return true;
        }
        return false;
      } finally {
        stopping.abort();
        await running;
      }
    },
  };
}
