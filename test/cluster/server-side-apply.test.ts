import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseResource } from '../../src/manifests/resource.js';
import { KINDS } from '../../src/manifests/schema/index.js';
import { configOf } from '../operator/manifests.js';
import { crdsEstablished, startCluster } from './harness/index.js';
import { eventually } from './site.js';
import { validManifests } from './valid-manifests.js';

const SEED = Number(process.env.APPLY_SEED ?? 1);
const OBJECTS = 40;
const EDITS = 5;

const KUBECTL = ['apply', '--server-side'];
const FORCED = [...KUBECTL, '--field-manager=gitops', '--force-conflicts'];

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
  await cluster.kubectl(['apply', '-f', 'crds']);
  await crdsEstablished(cluster);
  // The API server takes a moment to load an admission policy.
  for (const probe of [
    configOf('probe', { x: 1 }),
    { ...configOf('probe'), kind: 'AcmsNode', spec: { host: 'h', x: 1 } },
  ])
    await eventually(() =>
      expect(send([...KUBECTL, '--dry-run=server'], probe)).rejects.toThrow('not a known field'),
    );
});
afterAll(() => cluster?.stop());

async function send(client, ...items) {
  const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
  const answer = JSON.parse(await cluster.kubectl([...client, '-f', '-', '-o', 'json'], { input }));
  return answer.items ?? [answer];
}

describe.each([
  ['as kubectl asks', KUBECTL, SEED],
  ['by force, as Flux and Argo CD ask', FORCED, SEED + 1],
])('server-side apply, %s,', (_, client, seed) => {
  test.each(KINDS)(
    `takes any edit of an %s, and stores the new spec as it is written (seed ${seed})`,
    async (kind) => {
      const manifests = fc.sample(validManifests(kind), { seed, numRuns: OBJECTS * (EDITS + 1) });
      while (manifests.length > 0) {
        const next = manifests
          .splice(0, OBJECTS)
          .map((each, n) => ({ ...each, metadata: { name: `s${seed}-${n}` } }));
        const stored = await send(client, ...next);
        expect(stored.map(({ spec }) => spec)).toEqual(next.map(({ spec }) => spec));
      }
    },
  );
});

test.each([
  ['nodeSelector', { matchLabels: { env: 'test' } }, {}],
  ['nodeSelector', { matchLabels: { env: 'test' } }, { matchLabels: {} }],
  ['rollout', { canary: 2 }, {}],
  ['rollout', { canary: 2 }, null],
  ['parameters', { max_logins: 30 }, {}],
])('%s goes from %j to %j, and a second apply changes nothing', async (field, before, after) => {
  await send(KUBECTL, configOf('edited', { [field]: before }));
  const [first] = await send(KUBECTL, configOf('edited', { [field]: after }));
  const [second] = await send(KUBECTL, configOf('edited', { [field]: after }));
  expect([first.spec[field], second.metadata.generation]).toEqual([after, first.metadata.generation]);
});

test("a field that a person has set stays through the repository's next apply", async () => {
  await send(FORCED, configOf('shared', { parameters: { max_logins: 30 } }));
  await cluster.kubectl(['patch', 'acmsconfig', 'shared', '--type=merge', '-p', '{"spec":{"mode":"audit"}}']);
  const [{ spec }] = await send(FORCED, configOf('shared', { parameters: { max_logins: 31 } }));
  expect(spec).toEqual({ nodeSelector: {}, mode: 'audit', parameters: { max_logins: 31 } });
});

describe('an edit that leaves a selector with no value', () => {
  const narrow = configOf('narrow', { nodeSelector: { matchLabels: { env: 'test' } } });
  const mistakes = [
    null,
    { matchLabels: null },
    { matchLabels: { env: null } },
    { matchExpressions: null },
  ].map((nodeSelector) => configOf('narrow', { nodeSelector }));

  test('is refused', async () => {
    await send(KUBECTL, narrow);
    for (const mistake of mistakes) await expect(send(KUBECTL, mistake)).rejects.toThrow('has no value');
  });

  test('is invalid to the operator where the admission policy is not installed', async () => {
    await cluster.kubectl(['delete', '-f', 'crds/admission-policy.yaml']);
    for (const mistake of mistakes) {
      await send(KUBECTL, narrow);
      const [stored] = await eventually(() => send(KUBECTL, mistake));
      expect(parseResource(stored)).toMatchObject({ kind: 'invalid', selector: undefined });
    }
  });
});
