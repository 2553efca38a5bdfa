/** The real operator on a world's nodes, behind a fake API server that keeps its statuses from one run to the next. */
import { vi } from 'vitest';
import { SILENT_LOG } from '../../src/io/log.js';
import { JournalRuns } from '../../src/operator/nodes/journal-runs.js';
import { Operator } from '../../src/operator/operator.js';
import { RECONCILE_ANNOTATION, RELEASE_ANNOTATION } from '../../src/operator/resources/names.js';
import { Metrics } from '../../src/operator/telemetry/metrics.js';
import { startFakeApi } from '../operator/fake-api.js';
import { conditionsOf } from '../operator/manifests.js';
import { HOUR, MINUTE } from './calendar.js';
import { clockOn } from './clock.js';
import { connectorTo } from './connect.js';
import { configDocument, nodeDocument, waiverDocument } from './manifests.js';
import type { World } from './world.js';

/** Longer than any sequence, so that no pass comes but for a reason. */
const AGES = 200 * HOUR;
const SETTINGS = {
  namespace: 'default',
  lease: { name: 'lease', namespace: 'default', durationMs: AGES },
  identity: 'pod',
  concurrency: 5,
  resyncMs: AGES,
  retryMs: AGES,
  spacingMs: 0,
  settleMs: 1,
  watchMs: AGES,
  maxDeletes: 10,
};
const UNSETTLED = /stale|NodesPending|RollingOut|WaitingForRollout/;
/** A rollout may then wait for good. */
const STALLED = /Stalled|OutsideWindow|Suspended|Unreachable|Unread/;
const UNDER_WAY = /"Soaking"|Still to be taken back/;
const QUIET_POLLS = 8;
const journal = { intend: async () => 0, settle: async () => {}, close: async () => {} };
const metrics = new Metrics();

export async function startCluster(world: World, { mayStall = false } = {}) {
  const fake = await startFakeApi();
  const clock = clockOn(world);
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
    return rest();
  }

  /** Time passes whenever all is quiet and a node soaks. */
  function rest() {
    let [activity, quietFor] = [0, 0];
    const settled = () => {
      const latest = fake.requests.length + world.time;
      [activity, quietFor] = [latest, latest === activity ? quietFor + 1 : 0];
      const [nodes, lines] = [fake.all('acmsnodes'), conditions().join()];
      if (nodes.some(({ status }) => status?.lastHandledReconcileAt !== String(rounds))) return false;
      if (!mayStall) return !UNSETTLED.test(lines);
      if (lines.includes('stale') || quietFor < QUIET_POLLS) return false;
      const soaks = nodes.some(({ status }) =>
        status.trials?.some(({ phase, soakEnd }) => phase === 'Soaking' && Date.parse(soakEnd) > world.now),
      );
      if (!soaks)
        return (
          !UNDER_WAY.test(JSON.stringify([...nodes, ...fake.all('acmsconfigs')])) &&
          (!UNSETTLED.test(lines) || STALLED.test(lines))
        );
      world.pass(5 * MINUTE);
      clock.catchUp();
      quietFor = QUIET_POLLS - 2;
      return false;
    };
    return vi.waitUntil(settled, { timeout: 15_000, interval: 2 }).catch(() => false);
  }

  return {
    close: fake.close,
    conditions,
    clock,
    rest,
    isReady: (config: string) => conditionsOf(fake.get('acmsconfigs', config)).startsWith('Ready=True'),
    /** The reason of each node's Ready. */
    states: () =>
      Object.fromEntries(
        fake
          .all('acmsnodes')
          .map(({ metadata, status }) => [
            metadata.name,
            status?.conditions.find(({ type }) => type === 'Ready').reason,
          ]),
      ),
    /** Runs the operator until a whole round writes nothing. False if it never comes to rest. It still runs during `then`. */
    async converge(then?: () => Promise<void>) {
      for (const { metadata } of fake.all('acmsconfigs'))
        if (!world.configs.some(({ name }) => name === metadata.name))
          fake.delete('acmsconfigs', metadata.name);
      for (const config of world.configs) fake.put('acmsconfigs', configDocument(config));
      for (const waiver of world.waivers) fake.put('acmswaivers', waiverDocument(waiver));
      const stopping = new AbortController();
      const running = new Operator({
        settings: SETTINGS,
        api: fake.api,
        connector: () => connectorTo(world),
        journals: new JournalRuns(() => journal),
        metrics,
        clock,
        log: SILENT_LOG,
      }).run(stopping.signal);
      try {
        world.forget();
        for (let tries = 0; tries < 4; tries++) {
          const written = world.sent.length;
          if (!(await round())) return false;
          if (world.sent.length > written) continue;
          await then?.();
          return true;
        }
        return false;
      } finally {
        stopping.abort();
        await running;
      }
    },
  };
}
