/** What Flux's library, kstatus, and the example's check for Argo CD make of each status, as the API server serves it. */
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { conditionsFor } from '../../src/operator/resources/conditions.js';
import { configOf } from '../operator/manifests.js';
import { argoHealth } from './argo-health.js';
import { crdsEstablished, run, startCluster, toolPath } from './harness/index.js';
import { reasonsInSource } from './reasons.js';

const all = (health, reasons, ...verdicts) =>
  reasons.split(' ').map((reason) => [health, reason, ...verdicts]);

// prettier-ignore
const VERDICTS = [
  ...all('ready', 'InSync PendingRestart NothingDeclared Waived Active Expired', 'Current', 'Healthy'),
  ...all('reconciling', 'NoShard WaitingForRollout RollingOut NodesPending OutsideWindow Soaking', 'InProgress', 'Progressing'),
  ...all('reconciling', 'Unreachable Unread ApplyFailed NodesFailed', 'InProgress', 'Degraded'),
  ...all('idle', 'Drifted NoNodesSelected', 'InProgress', 'Degraded'),
  ...all('idle', 'Suspended ConfigSuspended', 'InProgress', 'Suspended'),
  ...all('stalled', 'Invalid InvalidConfig RolloutHalted NoCanary ApplyFailed CredentialsRefused Held', 'Failed', 'Degraded'),
  ...all('stalled', 'InvalidWaiver WaiversUnreadable Unhealthy RolledBack RollbackFailed', 'Failed', 'Degraded'),
  ...all('stalled', 'Conflict Unsafe TooManyDeletes Unwritable Stale', 'Failed', 'Degraded'),
];

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
  await cluster.kubectl(['apply', '-f', 'crds']);
  await crdsEstablished(cluster);
});
afterAll(() => cluster?.stop());

test('every reason that the operator can give has its verdicts here', () => {
  const found = reasonsInSource();
  // A config repeats the reason of its first stalled node.
  expect(found.filter((each) => each.endsWith('/string'))).toEqual(['stalled/string']);
  expect(new Set(found.filter((each) => !each.endsWith('/string')))).toEqual(
    new Set(VERDICTS.map(([health, reason]) => `${health}/${reason}`)),
  );
});

describe.each([
  ['AcmsNode', { host: 'h' }, { suspend: true }],
  ['AcmsConfig', { nodeSelector: {} }, { priority: 1 }],
])('an %s', (kind, spec, edit) => {
  const manifestOf = (name) => ({ ...configOf(name), kind, spec });
  const patch = async (name, body, ...flags) =>
    JSON.parse(
      await cluster.kubectl([
        'patch',
        kind,
        name,
        '--type=merge',
        '-p',
        JSON.stringify(body),
        '-o',
        'json',
        ...flags,
      ]),
    );
  const withConditions = (name, conditions) =>
    patch(name, { status: { observedGeneration: 1, conditions } }, '--subresource=status');
  const conditions = (health, reason) =>
    conditionsFor({ health, reason, message: 'Why.' }, 1, [], new Date());
  const verdictsOn = async (object) => [
    JSON.parse(await run(toolPath('kstatus'), [], { input: JSON.stringify(object) })).status,
    argoHealth(object),
  ];
  beforeAll(() => cluster.apply(['new', 'judged', 'ready', 'stalled'].map(manifestOf)));

  test('that no operator has seen is in progress', async () => {
    expect(await verdictsOn(await cluster.get(kind, 'new'))).toEqual(['InProgress', 'Progressing']);
  });

  test.each(VERDICTS)(
    'that is %s with %s is %s to kstatus and %s to Argo CD',
    async (health, reason, ...verdicts) => {
      expect(await verdictsOn(await withConditions('judged', conditions(health, reason)))).toEqual(verdicts);
    },
  );

  test.each([
    ['ready', 'InSync'],
    ['stalled', 'Invalid'],
  ])('that was %s before its spec changed is in progress', async (health, reason) => {
    await withConditions(health, conditions(health, reason));
    expect(await verdictsOn(await patch(health, { spec: edit }))).toEqual(['InProgress', 'Progressing']);
  });

  test.each([
    ['Flapping', 'DriftKeepsReturning'],
    ['ReportOutdated', 'WriteFailed'],
  ])('that is ready stays so beside the warning %s', async (type, reason) => {
    const [ready] = conditions('ready', 'InSync');
    expect(await verdictsOn(await withConditions('judged', [ready, { ...ready, type, reason }]))).toEqual([
      'Current',
      'Healthy',
    ]);
  });
});
