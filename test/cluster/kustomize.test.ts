import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { SITE_IDL, startNodes } from '../support/fleet.js';
import { crdsEstablished, repositoryRoot, startCluster, startOperator } from './harness/index.js';
import { secretOf } from './site.js';

let cluster;
beforeAll(async () => {
  cluster = await startCluster();
  // A Deployment that breaks the namespace's Pod Security level would draw a warning.
  await cluster.kubectl(['apply', '-k', 'manifests', '--warnings-as-errors']);
  await crdsEstablished(cluster);
});
afterAll(() => cluster?.stop());

const kubectl = (...args) => cluster.kubectl([...args, '-n', 'acms']);

test('applying manifests/ again changes nothing', async () => {
  expect(await cluster.kubectl(['diff', '-k', 'manifests'])).toBe('');
});

test('the operator it installs converges the example fleet, and `kubectl get acms` shows that', async () => {
  const { nodes, secret } = await startNodes(3);
  await cluster.apply([secretOf(secret), ...nodes.map(({ manifest }) => manifest)], 'acms');
  await kubectl('apply', '-f', 'examples/fleet');
  const operator = await startOperator(cluster, { name: 'acms-operator', namespace: 'acms' });
  onTestFinished(() => operator.stop('SIGKILL'));
  await kubectl('wait', '--for=condition=Ready', 'acmsconfigs,acmsnodes', '--all', '--timeout=120s');

  const tables = await kubectl('get', 'acms');
  expect(tables).toMatch(/NAME +HOST +READY +REASON +ACTIVE +STORED +AGE\n/);
  expect(tables).toMatch(/\/node1 +127\.0\.0\.1 +True +PendingRestart +PendingRestart +InSync /);
  expect(tables).toMatch(/NAME +READY +REASON +SELECTED +IN-SYNC +DRIFTED +FAILED +PENDING +MODE +AGE\n/);
  expect(tables).toMatch(/\/baseline +True +PendingRestart +3 +3 +0 +0 +0 /);
  expect(tables).toMatch(/acmsdriftreport\S+\/node1 +PendingRestart +\d\w+ /);
  expect(await kubectl('get', 'anode', 'node1', '-o', 'wide')).toMatch(/ true +0 +\d\w+ +Stored values wait/);
  expect(await kubectl('get', 'aconfig', 'production', '-o', 'wide')).toMatch(/ 0 +Complete\w* +10 +\w/);
  expect(await kubectl('get', 'adrift', '-o', 'name')).toContain('acmsdriftreport.acmsoperator.io/node3');
});

test('kubectl explain gives the meaning, default and range of a parameter', async () => {
  const text = (await kubectl('explain', 'acmsconfig.spec.parameters.max_logins')).replace(/\s+/g, ' ');
  expect(text).toMatch(/max_logins <integer> DESCRIPTION: \w.* Default: 20\. .* from 1 /);
});

test('every field of every kind has a description', async () => {
  const undescribed = (schema, path) =>
    Object.entries((schema.items ?? schema).properties ?? {}).flatMap(([name, field]) => [
      ...(field.description || name === 'metadata' ? [] : [`${path}.${name}`]),
      ...undescribed(field, `${path}.${name}`),
    ]);
  const { items } = await cluster.get('crds');
  expect(items).toHaveLength(4);
  expect(
    items.flatMap(({ spec }) => undescribed(spec.versions[0].schema.openAPIV3Schema, spec.names.kind)),
  ).toEqual([]);
});

test('every printer column points at a field of its type', async () => {
  for (const { spec } of (await cluster.get('crds')).items) {
    const [{ additionalPrinterColumns, schema }] = spec.versions;
    for (const { jsonPath, type } of additionalPrinterColumns.filter(({ name }) => name !== 'Age')) {
      const steps = jsonPath
        .replace(/\[.*\]/, '')
        .split('.')
        .slice(1);
      const field = steps.reduce((at, step) => (at?.items ?? at)?.properties?.[step], schema.openAPIV3Schema);
      expect(field?.type, jsonPath).toBe(type === 'date' ? 'string' : type);
    }
  }
});

test('the overlay in docs/install.md sets the image and mounts the IDL', async () => {
  const overlay = join(scratch(), 'overlay');
  mkdirSync(overlay);
  cpSync(join(repositoryRoot, 'manifests'), join(overlay, '../manifests'), { recursive: true });
  cpSync(SITE_IDL, join(overlay, 'ACMSMGMT_RPC.X'));
  const [, text] = /```yaml\n(.*?)```/s.exec(readFileSync(join(repositoryRoot, 'docs/install.md'), 'utf8'));
  writeFileSync(join(overlay, 'kustomization.yaml'), text);
  await cluster.kubectl(['apply', '-k', overlay]);

  const { containers, volumes } = (await cluster.get('deployment', 'acms-operator', '-n', 'acms')).spec
    .template.spec;
  const [{ image, args, volumeMounts }] = containers;
  const { data } = await cluster.get('configmap', volumes.at(-1).configMap.name, '-n', 'acms');
  expect(image).toMatch(/^registry\.example\.com\/acms-operator:/);
  expect(args).toContain(`--idl=${volumeMounts.at(-1).mountPath}/${Object.keys(data)[0]}`);
});
