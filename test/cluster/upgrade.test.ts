/**
 * From the chart of 0.1.0 to this one. stored.json is what the operator of 0.1.0 left behind: `baseline` had rolled
 * out max_logins 30 and error_interval 15, and its rollout of max_logins 31 halted at node2.
 * The audit config `watch` found drift on node1.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readConfig } from '../../src/operator/resources/entries.js';
import { RESUME_ANNOTATION } from '../../src/operator/resources/names.js';
import {
  conditionsOf,
  configOf,
  loginsOn,
  READY,
  reconciling,
  stalled,
  writesTo,
} from '../operator/manifests.js';
import { openNodes } from '../support/fleet.js';
import { installChart, startCluster } from './harness/index.js';
import { eventually, morePasses } from './site.js';

const RELEASED = join(import.meta.dirname, 'fixtures/0.1.0');
const namespace = 'acms';
const values = { operator: { resync: '1s', retryDelay: '250ms' } };
const SERVER_SIDE = ['apply', '--server-side'];

let cluster, fleet, release, before;
const kubectl = (...args) => cluster.kubectl([...args, '-n', namespace]);
const get = (...args) => cluster.get(...args, '-n', namespace);
const send = async (client, object) =>
  JSON.parse(
    await cluster.kubectl([...client, '-n', namespace, '-f', '-', '-o', 'json'], {
      input: JSON.stringify(object),
    }),
  );
const becomes = (kind, name, conditions) =>
  eventually(async () => expect(conditionsOf(await get(kind, name))).toBe(conditions));
const logins = () => fleet.nodes.map((node) => loginsOn(node));

/** The server gives each object a new UID, and the simulator each node a new port. */
async function restore() {
  let text = readFileSync(join(RELEASED, 'stored.json'), 'utf8');
  const ofKinds = (...kinds) => JSON.parse(text).filter(({ kind }) => kinds.includes(kind));
  for (const { apiVersion, kind, metadata, spec, status } of ofKinds('AcmsConfig', 'AcmsNode')) {
    const { name, labels, uid } = metadata;
    const head = { apiVersion, kind, metadata: { name, labels } };
    if (status.rollout) await send(SERVER_SIDE, { ...head, spec: status.rollout.completedSpec });
    const served = fleet.nodes.find(({ manifest }) => manifest.metadata.name === name);
    const stored = await send(SERVER_SIDE, { ...head, spec: served?.manifest.spec ?? spec });
    text = text
      .replaceAll(uid, stored.metadata.uid)
      .replaceAll(uid.slice(0, 8), stored.metadata.uid.slice(0, 8));
  }
  for (const { kind, metadata, status } of ofKinds('AcmsConfig', 'AcmsNode'))
    await kubectl(
      'patch',
      kind,
      metadata.name,
      '--subresource=status',
      '--type=merge',
      '-p',
      JSON.stringify({ status }),
    );
  for (const report of ofKinds('AcmsDriftReport')) await send(['create'], report);
}

beforeAll(async () => {
  cluster = await startCluster();
  fleet = await openNodes(3, { ssh: false });
  for (const [n, value] of [31, 30, 30].entries())
    fleet.nodes[n].node.byHand.active.setParameters({ max_logins: value, error_interval: 15 });
  await installChart(cluster, { namespace, values, chart: join(RELEASED, 'acms-operator-0.1.0.tgz') });
  await restore();
  before = (await get('acms')).items;
  release = await installChart(cluster, { namespace, values: {}, args: ['--reuse-values'] });
  // The new CRDs are served once a field that they brought is checked.
  const probe = { ...fleet.nodes[0].manifest, metadata: { name: 'probe' }, spec: { host: 'h', interval: 5 } };
  await eventually(() =>
    expect(send([...SERVER_SIDE, '--dry-run=server'], probe)).rejects.toThrow(/interval.*string/),
  );
});
afterAll(async () => {
  await release?.stopOperators();
  await fleet?.close();
  await cluster?.stop();
});

test('every spec, status and report is as it was', async () => {
  expect(before).toHaveLength(8);
  expect((await get('acms')).items).toEqual(before);
});

test('the new operator keeps a halted rollout halted, and still knows the spec that last completed', async () => {
  const operator = await release.startOperator();
  await morePasses(operator, 6);
  await becomes('acmsconfig', 'baseline', stalled('RolloutHalted'));
  await becomes('acmsnode', 'node3', reconciling('WaitingForRollout'));
  expect(writesTo(fleet.nodes[0]).concat(writesTo(fleet.nodes[2]))).toEqual([]);

  const { earlier } = readConfig(await get('acmsconfig', 'baseline'), undefined);
  expect(JSON.stringify(earlier.rows)).toMatch(/max_logins[^}]*"30"/);
});

test('the rollout goes on when it is resumed, and the reports keep their corrections', async () => {
  await kubectl('annotate', 'acmsconfig', 'baseline', `${RESUME_ANNOTATION}=1`);
  await becomes('acmsconfig', 'baseline', READY);
  expect(logins()).toEqual([31, 31, 31]);
  for (const { metadata, report } of before.filter(({ kind }) => kind === 'AcmsDriftReport')) {
    const now = await get('acmsdriftreport', metadata.name);
    expect(now.metadata.uid).toBe(metadata.uid);
    expect(now.report.corrections.slice(-report.corrections.length)).toEqual(report.corrections);
  }
});

test('server-side apply can empty what it set under the old CRDs', async () => {
  await release.stopOperators();
  const [{ manifest }] = fleet.nodes;
  for (const edited of [
    configOf('watch', { mode: 'audit', parameters: {} }),
    configOf('baseline', { rollout: {}, parameters: { timer_interval: 9 } }),
    { ...manifest, spec: { host: manifest.spec.host, rpc: {} } },
  ])
    expect((await send(SERVER_SIDE, edited)).spec).toEqual(edited.spec);
});
