import picocolors from 'picocolors';
import { describe, expect, it } from 'vitest';
import type { DoctorOptions } from '../../src/doctor/doctor.js';
import { diagnosesText, Doctor } from '../../src/doctor/index.js';
import { loadProtocol } from '../../src/drivers/rpc/index.js';
import { SILENT_LOG } from '../../src/io/log.js';
import { parseManifests } from '../../src/manifests/load.js';
import { desiredFor } from '../../src/manifests/merge.js';
import type { NodeSpec, SshSpec } from '../../src/model/node.js';
import { generateKeys } from '../../src/simulator/terminal/keys.js';
import { fileOf, siteIdlWith } from '../drivers/rpc/rig.js';
import { BOTH_IDLS, SITE_IDL, startNodes, type TestFleetOptions } from '../support/fleet.js';
import { withoutLiveLines } from '../support/monitor.js';

interface Case extends Partial<DoctorOptions> {
  idl?: string;
  aliases?: string;
  spec?: Partial<NodeSpec>;
  ssh?: Partial<SshSpec>;
  /** Fields of a config that selects the node. */
  declares?: string;
}

const plain = picocolors.createColors(false);
const saying = (text: string) => expect.stringContaining(text);

async function patient(options: TestFleetOptions = {}) {
  const fleet = await startNodes(1, options);
  const served = fleet.nodes[0]!;
  async function examine({ spec, ssh, declares, ...rest }: Case = {}) {
    const { acmsNode } = served;
    const node = { ...acmsNode, spec: { ...acmsNode.spec, ...spec } };
    if (ssh) node.spec.ssh = { ...node.spec.ssh!, ...ssh };
    const config = `{apiVersion: acmsoperator.io/v1alpha1, kind: AcmsConfig, metadata: {name: c}, spec: {nodeSelector: {}, ${declares}}}`;
    const { configs, problems } = parseManifests(declares ? config : '', 'c.yaml');
    expect(problems).toEqual([]);
    const doctor = new Doctor({
      protocol: await loadProtocol({ idl: options.idl, ...rest }),
      credentials: fleet.credentials,
      timeoutMs: 30_000,
      log: SILENT_LOG,
      signal: new AbortController().signal,
      ...rest,
    });
    const diagnosis = await doctor.examine(node, desiredFor(node, configs).tables);
    return {
      ...diagnosis,
      text: diagnosesText([diagnosis], plain),
      step: (name: string) => diagnosis.steps.find((step) => step.name === name),
      faults: diagnosis.steps
        .filter(({ status }) => status === 'failed' || status === 'warning')
        .map(({ name, status }) => `${status} ${name}`),
    };
  }
  return { served, node: served.node, examine };
}

it.each(BOTH_IDLS)('under %s a sound node passes every step, and gets no write', async (_, idl) => {
  const { served, node, examine } = await patient({ idl });
  node.byHand.active.addCollection(
    { entity: 'server', name: 'ORDERS', class: 'pool' },
    { coll_state: 'enabled' },
  );
  node.byHand.active.addFilter(664);
  node.stop({ application: 'BILLING' });
  const writes: string[] = [];
  served.onCall = ({ name, isWrite }) => void (isWrite && writes.push(name));
  const { healthy, steps, step } = await examine();
  expect(steps.filter(({ status }) => status !== 'ok')).toEqual([]);
  expect(steps.filter(({ table }) => !table).map(({ name }) => name)).toEqual([
    ...['name', 'portmapper', 'program', 'IDL binding', 'proxy access'],
    ...['RPC status', 'RPC log', 'RPC error log'],
    ...['host key', 'SSH login', 'ACMSCFG', 'ACMSMGR', 'RPC = ACMSMGR'],
  ]);
  expect(steps.filter(({ table }) => table)).toHaveLength(11 + 4 + 11);
  expect(step('RPC = ACMSMGR')?.detail).toMatch(/^\d{3} values in 11 tables agree$/);
  expect(step('proxy access')?.detail).toContain('ACMS V5.0');
  expect([healthy, writes]).toEqual([true, []]);
});

it('an IDL that lacks what status and logs need gives warnings with aliases, and the node passes', async () => {
  const { examine } = await patient({ ssh: false, idl: siteIdlWith(withoutLiveLines) });
  const { healthy, faults, step } = await examine({
    declares: 'scope: active, system: {tsc: {max_logins: 9}}',
  });
  expect([healthy, faults]).toEqual([
    true,
    ['warning RPC status', 'warning RPC log', 'warning RPC error log'],
  ]);
  expect(step('RPC log')?.remedy?.commands).toContain('  ACMSMGMT_LIST_LOG_1: ITS_NAME');
  expect(step('RPC status')?.items).toContainEqual(saying('has no field runtime_coll_state'));
});

it("with activeVia: ssh, it is ACMSMGR's screens of figures and logs that are checked", async () => {
  const { served, examine } = await patient({ activeVia: 'ssh' });
  expect((await examine()).step('ACMSMGR log')).toMatchObject({ status: 'ok' });
  served.onCall = ({ name }) => (name.includes('SERVER/RUNTIME') ? 'cut-before' : undefined);
  expect(await examine()).toMatchObject({ healthy: true, faults: ['warning ACMSMGR status'] });
});

it('a name that does not resolve ends the walk', async () => {
  const { examine } = await patient({ ssh: false });
  const resolve = () => Promise.reject(Object.assign(new Error(), { code: 'ENOTFOUND' }));
  const { steps, text } = await examine({ spec: { host: 'localhost' }, resolve });
  expect(steps).toMatchObject([{ name: 'name', status: 'failed', detail: saying('ENOTFOUND') }]);
  expect(text).toContain('To fix: Correct spec.host');
});

it('a run that was stopped does not pass', async () => {
  const { examine } = await patient({ activeVia: 'ssh' });
  expect(await examine({ signal: AbortSignal.abort() })).toMatchObject({
    healthy: false,
    text: saying('stopped'),
  });
});

describe('over RPC', () => {
  type Patient = Awaited<ReturnType<typeof patient>>;

  it.each<[string, (patient: Patient) => unknown, string, string]>([
    ['no portmapper', ({ served }) => served.rpc.close(), 'portmapper', 'TCPIP ENABLE SERVICE PORTMAPPER'],
    [
      'a stopped manager',
      ({ served }) => served.stop('manager'),
      'program',
      '@SYS$STARTUP:ACMS$MGMT_STARTUP',
    ],
    [
      'no proxy access',
      ({ node }) => (node.access.proxy = false),
      'proxy access',
      'DEFINE/SYSTEM ACMS$MGMT_ALLOW',
    ],
    [
      'no right to read',
      ({ node }) => node.access.rights.delete('READ'),
      'proxy access',
      'GRANT/IDENTIFIER ACMS$MGMT_READ',
    ],
    ['a stopped ACMS', ({ node }) => node.stop('acms'), 'RPC collections', 'ACMS/START SYSTEM'],
    [
      'no free login',
      ({ node }) => [node.byHand.active.setParameters({ max_logins: 1 }), node.login('acmsmgr', 'proxy')],
      'proxy access',
      'ACMSMGR SHOW USERS',
    ],
  ])('%s fails its step, with the commands that fix it', async (_, harm, name, command) => {
    const one = await patient({ ssh: false });
    await harm(one);
    const { healthy, faults, text } = await one.examine();
    expect([healthy, faults[0]]).toEqual([false, `failed ${name}`]);
    expect(text).toContain(command);
    expect(text.match(/To fix/g)).toHaveLength(1);
  });

  it.each([true, false])(
    'a real manager without --idl names the file to copy (portmapper: %s)',
    async (portmapper) => {
      const { examine } = await patient({ idl: SITE_IDL, ssh: false, portmapper });
      const { faults, text } = await examine({ idl: undefined });
      expect(faults).toEqual(['failed program']);
      expect(text).toContain('ACMS$RM_EXAMPLES:ACMSMGMT_RPC.X');
    },
  );

  it('an IDL with a version that the node lacks fails the program step', async () => {
    const { examine } = await patient({ idl: SITE_IDL, ssh: false });
    const { step } = await examine({ idl: siteIdlWith((text) => text.replace('} = 2;', '} = 3;')) });
    expect(step('program')).toMatchObject({ status: 'failed', detail: saying('versions 1 to 2') });
  });

  it('a name that will not bind fails if the manifests use it, and is a warning if not', async () => {
    const { examine } = await patient({ idl: SITE_IDL, ssh: false });
    const idl = siteIdlWith((text) => text.replace('ACMSMGMT_SET_TRAP', 'ACMSMGMT_SET_TRAPS'));
    const declares = 'scope: active, traps: [{entity: acc, min: 1}]';
    expect(await examine({ idl })).toMatchObject({ healthy: true, faults: ['warning IDL binding'] });
    expect(await examine({ idl, declares })).toMatchObject({
      faults: ['failed IDL binding'],
      text: saying('procedures: { ACMSMGMT_SET_TRAP_1: ACMSMGMT_SET_TRAPS }'),
    });
  });

  it('the alias file that it prints fixes every name', async () => {
    const { examine } = await patient({ idl: SITE_IDL, ssh: false });
    const idl = siteIdlWith((text) =>
      text.replaceAll('max_logins;', 'max_login;').replace('MGMT_AGENT', 'MGMT_AGT'),
    );
    const lines = (await examine({ idl })).step('IDL binding')!.remedy!.commands!;
    expect((await examine({ idl, aliases: fileOf('a.yaml', lines.join('\n')) })).faults).toEqual([]);
  });

  it('a reply that does not fit the IDL fails that table alone', async () => {
    const { served, examine } = await patient({ ssh: false });
    served.onCall = ({ name }) => (name === 'LIST_TRAP' ? 'malformed' : undefined);
    expect((await examine()).faults).toEqual(['failed RPC traps']);
  });
});

describe('over SSH', () => {
  it('a node without it passes, unless stored values are declared', async () => {
    const { examine } = await patient({ ssh: false });
    expect((await examine()).faults).toEqual([]);
    expect((await examine({ declares: 'parameters: {max_logins: 30}' })).faults).toEqual(['failed SSH']);
  });

  it.each([
    ['missing', () => ''],
    ['wrong', () => generateKeys().publicKey],
  ])('a %s host key prints the one to pin, and no credential is used', async (_, hostKey) => {
    const { served, examine } = await patient();
    let asked = false;
    const credentials = async () => ((asked = true), {});
    const { faults, text } = await examine({ ssh: { hostKey: hostKey() }, credentials });
    expect([faults, asked]).toEqual([['failed host key'], false]);
    expect(text).toContain(`hostKey: ${served.terminal!.hostKey}`);
  });

  it('a server that is down, or too old, says what to do', async () => {
    const { served, examine } = await patient({ ssh: { legacyAlgorithms: true } });
    expect((await examine({ ssh: { legacyAlgorithms: false } })).text).toContain(
      'To fix: Set spec.ssh.legacyAlgorithms',
    );
    await served.terminal!.close();
    expect((await examine()).text).toContain('TCPIP ENABLE SERVICE SSH');
  });

  it('a wrong password fails the login', async () => {
    const { examine } = await patient();
    const { faults, text } = await examine({ credentials: async () => ({ password: 'not-this' }) });
    expect(faults).toEqual(['failed SSH login']);
    expect(text).toContain('SHOW INTRUSION');
  });

  it('a missing configuration file fails ACMSCFG, and is not created', async () => {
    const { node, examine } = await patient();
    node.configFile = undefined;
    expect(await examine()).toMatchObject({
      faults: ['failed ACMSCFG'],
      text: saying('SHOW LOGICAL ACMS$MGMT_CONFIG'),
    });
    expect(node.configFile).toBeUndefined();
  });

  it('a node managed wholly over SSH is not asked over RPC, and needs ACMSMGR', async () => {
    const { served, node, examine } = await patient({ activeVia: 'ssh' });
    const paths = new Set();
    served.onCall = ({ via }) => void paths.add(via);
    expect((await examine()).faults).toEqual([]);
    node.access.proxy = false;
    expect((await examine()).faults).toEqual(['failed ACMSMGR']);
    expect([...paths]).toEqual(['ssh']);
  });

  it('a screen that is cut off is reported', async () => {
    const { node, examine } = await patient({ ssh: { quirks: { cutColumns: true } } });
    node.byHand.stored.addCollection(
      { entity: 'exc', name: 'A', class: 'pool' },
      { storage_location: 'X'.repeat(90) },
    );
    const declares = 'collections: [{entity: exc, name: A, class: pool, storage: {location: B}}]';
    expect((await examine({ declares })).faults).toContain('failed ACMSCFG collections');
  });
});

describe('comparing the paths', () => {
  it('catches an IDL whose fields or constants are the wrong way round', async () => {
    const { examine } = await patient({ idl: SITE_IDL });
    const aliases = fileOf(
      'a.yaml',
      'fields: { max_logins: timer_interval }\nconstants: { MGMT_STATE_ENABLED: 1, MGMT_STATE_DISABLED: 0 }',
    );
    const { healthy, step } = await examine({ aliases });
    expect(healthy).toBe(false);
    expect(step('RPC = ACMSMGR')?.items).toEqual(
      expect.arrayContaining([
        'active parameters max_logins: RPC gives "30", ACMSMGR shows "20"',
        'active interfaces rpc: RPC gives "disabled", ACMSMGR shows "enabled"',
      ]),
    );
  });

  it('is not fooled by a value that changes between the two reads', async () => {
    const { served, node, examine } = await patient();
    served.onCall = ({ via }) =>
      void (via === 'ssh' && node.byHand.active.setParameters({ timer_interval: 7 }));
    expect((await examine()).step('RPC = ACMSMGR')).toMatchObject({ status: 'ok' });
  });
});

describe('the text of a fleet', () => {
  const node = (number: number, detail?: string) => ({
    name: `orders${number}`,
    namespace: 'default',
    host: `orders${number}.example.com`,
    healthy: detail === undefined,
    steps: [
      { path: 'node', name: 'name', status: 'ok', detail: `is 10.0.0.${number}` } as const,
      { path: 'ssh', name: 'SSH login', status: detail ? 'failed' : 'ok', detail: detail ?? '' } as const,
    ],
  });

  it('groups the nodes with the same result, whatever their addresses, and fits a screen', () => {
    const refused = (number: number) =>
      `orders${number}.example.com:${2200 + number} refused the SSH login of ACMSOPS; check the key or password`;
    const nodes = Array.from({ length: 12 }, (_, index) => index + 1).map((number) =>
      node(number, number === 2 ? 'no answer' : number > 8 ? refused(number) : undefined),
    );
    expect(diagnosesText(nodes, { ...plain, width: 80 }).split('\n')).toEqual([
      'orders1, orders3, orders4, orders5, orders6, orders7, orders8 (7 nodes)',
      '  ok',
      '',
      'orders2 (orders2.example.com)',
      '  FAILED   SSH login  no answer',
      '',
      'orders9, orders10, orders11, orders12 (4 nodes)',
      "  The same result on each. This is orders9's:",
      '  FAILED   SSH login  orders9.example.com:2209 refused the SSH login of ACMSOPS;',
      '                      check the key or password',
      '',
      '7 of 12 nodes passed. Nothing was written, so the rights to write are untested.',
      '',
    ]);
  });

  it("does not let a node's text steer the terminal", () => {
    expect(diagnosesText([node(1, '\x1b[2J')], plain)).toContain('SSH login  \\x1b[2J');
  });
});
