/** The operator must not look healthier than it is. */
import { describe, expect, it } from 'vitest';
import { FLAPPING_REPAIRS } from '../../../src/operator/nodes/flapping.js';
import { parseReports } from '../../../src/report/drift/saved.js';
import { systemClock } from '../../../src/runtime/clock.js';
import { PASS_BURST } from '../../../src/runtime/rate-floor.js';
import { HOUR, MINUTE } from '../../../src/text/duration.js';
import { logins, READY, reconciling, stalled } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const OUTDATED = 'ReportOutdated=True/WriteFailed';
const lease = { name: 'lease', namespace: 'default', durationMs: 6000 };

/** Its time of day can be put forward. */
function calendar() {
  const clock = { ...systemClock, ahead: 0, now: () => new Date(Date.now() + clock.ahead) };
  return clock;
}

async function freshnessOf({ fake }, now) {
  const items = [...fake.all('acmsdriftreports'), ...fake.all('leases')];
  const reports = await parseReports(JSON.stringify({ kind: 'List', items }), 'list', now);
  return reports.map(({ freshness }) => freshness.state);
}

const refuseReports = (rig) => {
  rig.fake.intercept = ({ plural, method }, response) =>
    plural === 'acmsdriftreports' && method !== 'GET' && response.writeHead(403).end();
};

describe('the Lease', () => {
  it('confirms reports that are not rewritten, but not one whose write fails or whose node is gone', async () => {
    const [rig, clock] = [await startRig(3, { lease, resyncMs: 100 }), calendar()];
    rig.apply(logins(30, { mode: 'audit', parameters: { max_logins: 20 } }));
    const { stop } = rig.start({ clock });
    await rig.configIs('baseline', READY);
    refuseReports(rig);
    rig.nodes[1].node.byHand.active.setParameters({ max_logins: 7 });
    rig.fake.delete('acmsnodes', 'node3');
    await rig.nodeIs('node2', `Ready=False/Drifted ${OUTDATED}`);

    clock.ahead = HOUR;
    await soon(async () => expect(await freshnessOf(rig, clock.now())).toEqual(['Fresh', 'Stale', 'Stale']));
    await stop();
    clock.ahead += 2 * MINUTE;
    expect(await freshnessOf(rig, clock.now())).toEqual(['Stale', 'Stale', 'Stale']);
  });
});

describe('the age of the last read', () => {
  it('grows on a node that is down, and is left out for one that is not meant to be read', async () => {
    const rig = await startRig(4, { resyncMs: 50 });
    rig.edit('node2', { spec: { interval: '1h' } });
    rig.edit('node3', { spec: { suspend: true } });
    rig.edit('node4', { labels: { idle: 'yes' } });
    rig.nodes[1].node.stop('manager');
    rig.apply(
      logins(30, { nodeSelector: { matchExpressions: [{ key: 'idle', operator: 'DoesNotExist' }] } }),
    );
    const { metric } = rig.start();
    const byNode = async (name) =>
      Object.fromEntries((await metric(name)).map(({ labels, value }) => [labels.node, value]));
    await rig.nodeIs('node4', 'Ready=True/NothingDeclared');
    await soon(async () => {
      const { node1, node2 } = await byNode('node_read_age_seconds');
      expect(node2).toBeGreaterThan(node1 + 1);
    });
    expect(await byNode('node_interval_seconds')).toEqual({ node1: 0.05, node2: 3600 });
  });
});

describe('a node', () => {
  it('with an interval of its own is left alone for that long', async () => {
    const rig = await startRig(2, { resyncMs: 20 });
    rig.edit('node2', { spec: { interval: '1h' } });
    rig.apply(logins(20));
    rig.start();
    await rig.configIs('baseline', READY);
    await rig.morePasses(10);
    expect(rig.visited.filter((name) => name === 'node2')).toEqual(['node2']);
  });

  it('is not contacted faster than the floor while the API refuses its status', async () => {
    const rig = await startRig(1, { spacingMs: HOUR, retryMs: 1 });
    rig.fake.intercept = ({ method }, response) => method === 'PATCH' && response.writeHead(403).end();
    rig.apply(logins(20));
    const { operator } = rig.start();
    await soon(() => expect(rig.visited.length).toBe(PASS_BURST));
    operator.hint(rig.nodes[0].acmsNode);
    const refused = () => rig.fake.requests.filter(({ method }) => method === 'PATCH').length;
    const sofar = refused();
    // The config's status is tried again at a slower pace, and so shows that time has passed.
    await soon(() => expect(refused()).toBeGreaterThan(sofar + 1));
    expect(rig.visited.length).toBe(PASS_BURST);
  });

  it('that goes down loses Ready though its report cannot be written', async () => {
    const rig = await startRig(1);
    rig.apply(logins(30));
    const { metric } = rig.start();
    await rig.nodeIs('node1', READY);
    refuseReports(rig);
    rig.nodes[0].node.stop('manager');
    await rig.pass('node1');
    await rig.nodeIs('node1', `${reconciling('Unreachable')} ${OUTDATED}`);
    await soon(async () => expect((await metric('reports_failing'))[0].value).toBe(1));
    rig.fake.intercept = undefined;
    await rig.nodeIs('node1', reconciling('Unreachable'));
  });

  it('and its twin are not contacted, even if their configs agree', async () => {
    const rig = await startRig(1);
    rig.fake.put('acmsnodes', { ...rig.nodes[0].manifest, metadata: { name: 'twin' } });
    rig.apply(logins(30));
    rig.start();
    for (const name of ['node1', 'twin']) await rig.nodeIs(name, stalled('Conflict'));
    expect(rig.visited).toEqual([]);
    rig.edit('twin', { spec: { suspend: true } });
    await rig.nodeIs('node1', READY);
  });
});

describe('a value that keeps drifting back', () => {
  it('shows also on a node whose other layer cannot be read', async () => {
    const rig = await startRig(1);
    rig.nodes[0].node.byHand.active.setParameters({ max_logins: 30 });
    rig.apply(logins(30, { scope: 'both' }));
    rig.start({ retryMs: 600_000 });
    await rig.pass('node1');
    for (let n = 0; n < FLAPPING_REPAIRS; n++) {
      rig.nodes[0].node.byHand.active.setParameters({ max_logins: 7 + n });
      await rig.pass('node1');
    }
    const { state, repairs } = rig.fake.get('acmsnodes', 'node1').status;
    expect([state, repairs]).toMatchObject(['Unknown', [{ count: FLAPPING_REPAIRS }]]);
  });

  it('shows as a condition and one Event, across a restart, until it has stayed in place', async () => {
    const [rig, clock] = [await startRig(1), calendar()];
    rig.apply(logins(30));
    const first = rig.start({ clock });
    for (let n = 0; n < FLAPPING_REPAIRS; n++) {
      await rig.nodeIs('node1', READY);
      rig.nodes[0].node.byHand.active.setParameters({ max_logins: 7 + n });
      await rig.pass('node1');
    }
    await first.stop();
    const corrected = rig.fake.all('events').filter(({ reason }) => reason === 'DriftCorrected');
    expect(corrected).toMatchObject([
      { count: FLAPPING_REPAIRS, message: expect.stringContaining('9 -> 30') },
    ]);

    const { metric } = rig.start({ clock });
    await rig.pass('node1');
    const { conditions } = await rig.nodeIs('node1', `${READY} Flapping=True/DriftKeepsReturning`);
    expect([conditions[1].message, (await metric('nodes_flapping'))[0].value]).toEqual([
      expect.stringContaining('active parameters max_logins'),
      1,
    ]);
    clock.ahead = 3 * HOUR;
    await rig.pass('node1');
    await rig.nodeIs('node1', READY);
  });

  it('is not what a spec that keeps changing causes', async () => {
    const rig = await startRig(1);
    rig.start();
    for (const value of [30, 31, 30, 31, 30]) {
      rig.apply(logins(value));
      await rig.configIs('baseline', READY);
    }
    expect((await rig.nodeIs('node1', READY)).repairs).toBeUndefined();
  });
});

it("a report follows its node's labels, and keeps what others put on it", async () => {
  const rig = await startRig(1);
  const zone = 'topology.kubernetes.io/zone';
  rig.edit('node1', { labels: { [zone]: 'a', gone: 'soon', 'app.kubernetes.io/instance': 'site' } });
  rig.apply(logins(30));
  rig.start();
  await rig.nodeIs('node1', READY);
  const { metadata, ...report } = rig.fake.get('acmsdriftreports', 'node1');
  rig.fake.put('acmsdriftreports', {
    ...report,
    metadata: {
      ...metadata,
      labels: { ...metadata.labels, seen: 'yes' },
      annotations: { ...metadata.annotations, ticket: 'INC-1' },
    },
  });
  rig.edit('node1', { labels: { gone: undefined } });
  await rig.pass('node1');
  const { labels, annotations } = rig.fake.get('acmsdriftreports', 'node1').metadata;
  expect([labels, annotations.ticket]).toEqual([
    { ...rig.nodes[0].manifest.metadata.labels, [zone]: 'a', seen: 'yes' },
    'INC-1',
  ]);
});
