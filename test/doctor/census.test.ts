import { expect, it } from 'vitest';
import { Census } from '../../src/doctor/index.js';
import { openSite } from '../safety/site.js';

const ALL = ['config', 'filters', 'acmsgen', 'accounts'];
const saying = (text: string) => expect.stringContaining(text);
const clustered = (count: number, shares: string[]) =>
  openSite(count, {}, { ssh: true, clusters: { size: 2, shares } });

async function doctor(site, ...flags: string[]) {
  const { status, stdout } = await site.run('doctor', '-o', 'json', ...flags);
  const { nodes } = JSON.parse(stdout);
  const step = (wanted: string) => nodes.map(({ steps }) => steps.find(({ name }) => name === wanted));
  return { status, machine: step('machine'), cluster: step('cluster') };
}

it('passes sharing that is as declared, and tells two clusters with the same disk names apart', async () => {
  const site = await clustered(5, ALL);
  const { status, machine, cluster } = await doctor(site);
  expect(status).toBe(0);
  expect(machine.map(({ detail }) => detail).slice(3)).toEqual([
    'NODE4, in a cluster',
    'NODE5, in no cluster',
  ]);
  const detail = 'shares config, acmsgen, accounts, as declared; filters cannot be asked';
  expect(cluster.map((step) => step?.detail)).toEqual([detail, detail, detail, detail, undefined]);
  expect(site.order).toEqual([]);
});

it('fails sharing that is not declared, with lines that make it pass', async () => {
  const site = await clustered(2, ['config', 'accounts']);
  for (const { spec } of site.documents) delete spec.cluster;
  const { status, stdout } = await site.run('doctor');
  expect(status).toBe(1);
  expect(stdout).toContain('- config is shared with node2, and that is not declared');
  expect(stdout).toMatch(/spec:\n +cluster:\n +name: "NODE1-CLUSTER"\n +shares: \[config, accounts]/);
  expect(stdout).toContain('0 of 2 nodes passed');
  for (const { spec } of site.documents)
    spec.cluster = { name: 'NODE1-CLUSTER', shares: ['config', 'accounts'] };
  expect((await doctor(site)).status).toBe(0);
});

it('fails sharing that is declared and not there, and keeps the filters that it cannot ask about', async () => {
  const site = await clustered(3, ['accounts']);
  for (const { spec } of site.documents) spec.cluster = { name: 'SITE', shares: ALL };
  site.documents[2].spec.cluster.shares = ['config'];
  const { status, cluster } = await doctor(site);
  expect(status).toBe(1);
  expect(cluster[0].items).toEqual([
    'config is declared as shared with node2, node3, and is not shared',
    'acmsgen is declared as shared with node2, and is not shared',
  ]);
  expect(cluster[0].remedy.commands.slice(2)).toEqual([
    '    name: "SITE"',
    '    shares: [filters, accounts]',
  ]);
  expect(cluster[2].remedy.advice).toContain('Remove spec.cluster');
});

it('says so when members are in different namespaces, or the others are left out', async () => {
  const site = await clustered(2, ['config']);
  expect((await doctor(site, '-l', 'acmsoperator.io/name=node1')).cluster).toMatchObject([
    { status: 'skipped' },
  ]);
  site.documents[1].metadata.namespace = 'other';
  const { cluster } = await doctor(site);
  expect(cluster[0]).toMatchObject({ status: 'failed', remedy: { advice: saying('into one namespace') } });
});

it('fails one machine under two names, until one is suspended', async () => {
  const site = await openSite(1, {}, { ssh: true });
  const twin = structuredClone(site.documents[0]);
  twin.metadata.name = 'alias';
  site.documents.push(twin);
  const { status, machine } = await doctor(site);
  expect(status).toBe(1);
  expect(machine).toMatchObject([{ detail: saying('is also node1') }, { detail: saying('is also alias') }]);
  expect(machine[0].remedy.commands).toEqual(['spec:', '  suspend: true']);
  twin.spec.suspend = true;
  expect((await doctor(site)).status).toBe(0);
});

it('only warns of members without SSH', async () => {
  const site = await openSite(2, {}, { clusters: { size: 2, shares: ['filters'] } });
  expect(await doctor(site)).toMatchObject({
    status: 0,
    machine: [{ status: 'warning' }, { status: 'warning' }],
  });
});

const ANSWERS = {
  NODENAME: 'ALPHA',
  BOOTTIME: '1-JAN-2020 10:00:00.00',
  CLUSTER_MEMBER: 'TRUE',
  CLUSTER_FSYSID: '000000000401',
  CLUSTER_FTIME: '1-JAN-2020 09:00:00.00',
  F$SEARCH: 'SYS$COMMON:[SYSEXE]A.DAT;1',
  FID: '(12,1,0)',
  ALLDEVNAM: '_$1$DGA1:',
};

/** Two nodes with no spec.cluster, which answer as `ANSWERS` does but for `changes`. */
async function answering(changes: object, { login = 'ok', acmsmgr = {} } = {}) {
  const census = new Census();
  const asked: string[] = [];
  const diagnoses = [];
  for (const NODENAME of ['ALPHA', 'BETA']) {
    const node = { name: NODENAME.toLowerCase(), namespace: 'default', spec: { ssh: { acmsmgr } } };
    const steps = [{ name: 'SSH login', status: login }];
    const answers = Object.entries({ ...ANSWERS, NODENAME, ...changes });
    const evaluate = async (expression: string) => {
      asked.push(expression);
      const [, answer] = answers.find(([item]) => expression.includes(item));
      return typeof answer === 'function' ? answer(NODENAME) : answer;
    };
    await census.ask({ node, steps }, { evaluate });
    diagnoses.push({ ...node, healthy: true, steps });
  }
  const [{ healthy, steps }] = census.complete(diagnoses);
  return { healthy, asked, last: `${steps.at(-1).status} ${steps.at(-1).name}` };
}

it.each([
  ['no node name', { NODENAME: undefined }, 'machine'],
  ['an error for a boot time', { BOOTTIME: '%DCL-W-IVKEYW' }, 'machine'],
  ['a lost connection', { CLUSTER_FTIME: () => Promise.reject(new Error('closed')) }, 'machine'],
  ['no file', { F$SEARCH: '' }, 'cluster'],
  ['the same error for every file ID', { FID: '%RMS-E-PRV, insufficient privilege' }, 'cluster'],
  ['no device', { ALLDEVNAM: undefined }, 'cluster'],
])('only warns of a node that answers with %s', async (_, changes, step) => {
  expect(await answering(changes)).toMatchObject({ healthy: true, last: `warning ${step}` });
});

it('does not send back a file name that DCL would act on', async () => {
  const { asked } = await answering({ F$SEARCH: `A''B'.DAT` });
  expect(asked.join()).not.toContain('F$FILE_ATTRIBUTES');
});

it('does not take two machines of one name for one', async () => {
  const BOOTTIME = (name: string) => `${name.length}-JAN-2020 10:00:00.00`;
  expect(await answering({ NODENAME: 'SAME', BOOTTIME, CLUSTER_MEMBER: 'FALSE' })).toMatchObject({
    last: 'ok machine',
  });
});

it('does not take the machine that runs ACMSMGR for the node that it manages', async () => {
  const gateway = await answering({ NODENAME: 'GATE' }, { acmsmgr: { node: 'far' } });
  expect(gateway).toMatchObject({ healthy: true, last: 'warning machine' });
});

it('asks nothing after a failed login', async () => {
  expect(await answering({}, { login: 'failed' })).toMatchObject({ asked: [], last: 'skipped machine' });
});
