import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { SILENT_LOG } from '../../../src/io/log.js';
import { parseManifests } from '../../../src/manifests/load.js';
import { review } from '../../../src/manifests/review.js';
import { systemClock } from '../../../src/runtime/clock.js';
import { Auditor } from '../../../src/serve/audit/auditor.js';
import { FleetState } from '../../../src/serve/fleet-state.js';
import { HOUR } from '../../../src/text/duration.js';
import { waiver } from '../../safety/site.js';
import { configDocument } from '../../support/engine.js';
import { FakeNode } from '../../support/fake-node.js';

/** Nodes `a` and `b`, each with a config of its own. */
function manifests(logins, spec = {}, waivers = []) {
  const documents = Object.entries(logins).flatMap(([name, max_logins]) => [
    {
      ...configDocument({}),
      kind: 'AcmsNode',
      metadata: { name, labels: { name } },
      spec: { host: `${name}.invalid`, ...spec },
    },
    configDocument(
      { nodeSelector: { matchLabels: { name } }, scope: 'active', parameters: { max_logins } },
      name,
    ),
  ]);
  const parsed = parseManifests(
    [...documents, ...waivers].map((each) => JSON.stringify(each)).join('\n---\n'),
    'fleet.yaml',
  );
  return {
    nodes: parsed.nodes,
    allNodes: parsed.nodes,
    desired: review(parsed, parsed.nodes, new Date()).desired,
  };
}

/** Every node holds `max_logins` 20. A pass does not end until the test releases it. */
function auditing(clock = systemClock) {
  const [held, recorded] = [[], []];
  const passed = ({ item }) => recorded.push(`${item.metadata.name} ${item.report.state}`);
  const state = new FleetState(clock, { passed, awaited() {}, left() {} });
  const connect = () => ({
    driver: new FakeNode(['active parameters max_logins=20']).driver,
    monitor: () => ({ processes: async () => ({ kind: 'acmsDown' }) }),
    close: () => new Promise((resolve, reject) => held.push({ resolve, reject })),
  });
  const stop = new AbortController();
  const auditor = new Auditor({
    connect,
    state,
    clock,
    concurrency: 4,
    intervalMs: HOUR,
    log: SILENT_LOG,
    signal: stop.signal,
  });
  void auditor.run();
  onTestFinished(() => stop.abort());
  const waiting = (amount) => vi.waitFor(() => expect(held).toHaveLength(amount), { interval: 1 });
  const release = async (amount, error) => {
    await waiting(amount);
    for (const { resolve, reject } of held.splice(0)) (error ? reject : resolve)(error);
    await new Promise(setImmediate);
  };
  const states = () => state.reports().map(({ report }) => `${report.state} ${report.commit}`);
  return { auditor, waiting, release, states, recorded };
}

describe('the auditor', () => {
  it('withdraws a result as soon as the manifests ask for something else, and keeps the others', async () => {
    const { auditor, release, states } = auditing();
    auditor.adopt(manifests({ a: 20, b: 20 }), 'one');
    expect(states()).toEqual(['Unknown one', 'Unknown one']);
    await release(2);
    auditor.adopt(manifests({ a: 30, b: 20 }), 'two');
    expect(states()).toEqual(['Unknown two', 'InSync two']);
    await release(1);
    expect(states()).toEqual(['Drifted two', 'InSync two']);
  });

  it('takes up a new waiver, and shows drift and reads again the moment that it expires', async () => {
    let time = Date.parse('2027-01-05T08:50:00Z');
    const timers = new Map();
    const after = (ms, action) =>
      ms === HOUR / 6 ? (timers.set(ms, action), () => {}) : systemClock.after(ms, action);
    const { auditor, release, states, recorded } = auditing({
      ...systemClock,
      now: () => new Date(time),
      after,
    });
    auditor.adopt(manifests({ a: 30 }), 'one');
    await release(1);
    auditor.adopt(manifests({ a: 30 }, {}, [waiver([{ table: 'parameters' }])]), 'two');
    await release(1);
    expect(states()).toEqual(['Waived two']);
    time += HOUR / 6;
    expect(states()).toEqual(['Drifted two']);
    timers.get(HOUR / 6)();
    await release(1);
    expect(recorded).toEqual(['a Drifted', 'a Waived', 'a Drifted']);
  });

  it('withdraws the result of a node whose own spec changes', async () => {
    const { auditor, release, states } = auditing();
    auditor.adopt(manifests({ a: 20 }), 'one');
    await release(1);
    auditor.adopt(manifests({ a: 20 }, { host: 'moved.invalid' }), 'one');
    expect(states()).toEqual(['Unknown one']);
  });

  it('throws away a pass that began under older manifests, or of a node that has left', async () => {
    const { auditor, waiting, release, recorded } = auditing();
    auditor.adopt(manifests({ a: 20, b: 20 }), 'one');
    await waiting(2);
    auditor.adopt(manifests({ a: 30 }), 'two');
    await release(2);
    await release(1);
    expect(recorded).toEqual(['a Drifted']);
  });

  it('calls a node Unknown whose pass breaks', async () => {
    const { auditor, release, states } = auditing();
    auditor.adopt(manifests({ a: 20 }), 'one');
    await release(1);
    auditor.passSoon({ name: 'a', namespace: 'default' });
    await release(1, new Error('broken'));
    expect(states()).toEqual(['Unknown one']);
  });
});
