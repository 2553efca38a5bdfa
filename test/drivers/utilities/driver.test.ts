import { expect, it, onTestFinished, vi } from 'vitest';
import { PasswordTrials } from '../../../src/dcl/password-trials.js';
import { utilityDrivers } from '../../../src/drivers/utilities/index.js';
import { writeResult } from '../../../src/drivers/utilities/write-result.js';
import { SILENT_LOG } from '../../../src/io/log.js';
import { TABLES } from '../../../src/model/catalogue/index.js';
import { TABLE_NAMES } from '../../../src/model/table.js';
import { startNodes } from '../../support/fleet.js';

const { signal } = new AbortController();
const SET_LOGINS = { table: 'parameters', action: 'set', id: {}, key: '', values: { max_logins: '30' } };

async function start({ ssh, acmsmgr, secret } = {}) {
  const fleet = await startNodes(1, { ssh });
  const [served] = fleet.nodes;
  Object.assign(served.acmsNode.spec.ssh.acmsmgr, acmsmgr);
  const exchanges = [];
  const logged = [];
  const credentials = vi.fn(async () => ({ ...(await fleet.credentials(served.acmsNode)), ...secret }));
  const drivers = utilityDrivers(served.acmsNode, {
    trials: new PasswordTrials(),
    credentials,
    timeoutMs: 20_000,
    log: { ...SILENT_LOG, debug: (...entry) => logged.push(entry) },
    onExchange: (exchange) => exchanges.push(exchange),
  });
  onTestFinished(() => drivers.close());
  return {
    served,
    node: served.node,
    drivers,
    credentials,
    exchanges,
    logged,
    stored: (table) => drivers.acmscfg.read({ table, layer: 'stored' }, signal),
    active: (table) => drivers.acmsmgr.read({ table, layer: 'active' }, signal),
  };
}

it('connects on first use, once for both utilities, and hangs up at the end', async () => {
  const { served, drivers, credentials, stored, active } = await start();
  expect(credentials).not.toHaveBeenCalled();
  expect([(await stored('traps')).kind, (await active('traps')).kind]).toEqual(['read', 'read']);
  expect(served.terminal.connections).toBe(1);
  await drivers.close();
  await vi.waitFor(() => expect(served.terminal.openConnections).toBe(0), { timeout: 20_000 });
});

it('evaluates an expression in the same process, and gives nothing for one that fails', async () => {
  const { served, drivers } = await start();
  expect(await drivers.evaluate('" a " + "b "', signal)).toBe('a b');
  expect(await drivers.evaluate('F$NONSENSE()', signal)).toBeUndefined();
  expect(served.terminal.connections).toBe(1);
});

it('never lets ACMSCFG create a missing file, and ACMSMGR still works', async () => {
  const { node, served, stored, active } = await start();
  node.configFile = undefined;
  const result = await stored('parameters');
  expect(result).toMatchObject({ kind: 'unread', unreachable: true });
  expect(result.reason).toMatch(/asked a question.*define ACMS\$MGMT_CONFIG/);
  expect((await active('parameters')).kind).toBe('read');
  expect(node.configFile).toBeUndefined();
  expect(served.terminal.connections).toBe(1);
});

it('does not claim that nothing was written when ACMSCFG refuses one value of several', async () => {
  const { drivers, stored } = await start();
  const write = { ...SET_LOGINS, layer: 'stored', values: { max_logins: '30', rpc_priority: '11' } };
  const result = await drivers.acmscfg.write(write, signal);
  expect(result).toMatchObject({ kind: 'partial', refused: { rpc_priority: expect.any(String) } });
  expect((await stored('parameters')).rows[0].values).toMatchObject({ max_logins: '30', rpc_priority: '5' });
});

it('logs in once when both utilities are asked at the same time', async () => {
  const { served, stored, active } = await start();
  const reads = await Promise.all([stored('traps'), active('traps')]);
  expect(reads.map(({ kind }) => kind)).toEqual(['read', 'read']);
  expect(served.terminal.connections).toBe(1);
});

const AUDIT_LEVELS = Object.fromEntries(
  TABLES.parameters.fields.flatMap(({ name }) => (name.endsWith('audit_level') ? [[name, 'F']] : [])),
);

it.each(['stored', 'active'])('writes all %s audit levels, in commands that DCL takes', async (layer) => {
  const started = await start({ acmsmgr: { access: 'login' } });
  const driver = started.drivers[layer === 'stored' ? 'acmscfg' : 'acmsmgr'];
  expect(await driver.write({ ...SET_LOGINS, layer, values: AUDIT_LEVELS }, signal)).toEqual({
    kind: 'accepted',
  });
  expect((await started[layer]('parameters')).rows[0].values).toMatchObject(AUDIT_LEVELS);
});

it('sends no more of a long write after a command that failed', async () => {
  const { drivers, exchanges } = await start();
  const write = { ...SET_LOGINS, layer: 'stored', values: { rpc_priority: '11', ...AUDIT_LEVELS } };
  const { kind, refused } = await drivers.acmscfg.write(write, signal);
  expect([kind, refused[Object.keys(AUDIT_LEVELS).at(-1)]]).toEqual([
    'partial',
    expect.stringMatching(/not sent/),
  ]);
  expect(exchanges.filter(({ command }) => command.includes(' SET '))).toHaveLength(1);
});

it.each(['disabled', 'enabled'])(
  'adds a long collection with storage %s, and objects to one that cannot fit',
  async (state) => {
    const { drivers, stored, credentials } = await start();
    const values = {
      state: 'enabled',
      'storage.location': 'L'.repeat(100),
      'storage.state': state,
      'storage.interval': '600',
    };
    const id = { entity: 'acc', name: '*', class: 'pool' };
    const write = { table: 'collections', layer: 'stored', action: 'add', id, values, before: {} };
    const tooLong = { ...write, values: { ...values, 'storage.location': 'L'.repeat(250) } };
    expect(drivers.acmscfg.objection(tooLong)).toMatch(/at most 255 characters/);
    expect(credentials).not.toHaveBeenCalled();
    expect(await drivers.acmscfg.write(write, signal)).toEqual({ kind: 'accepted' });
    expect((await stored('collections')).rows.at(-1).values).toMatchObject(values);
  },
);

it('reads a node whose login is slow, asks about the terminal and sets its own prompt', async () => {
  const quirks = { slowLogin: () => new Promise(setImmediate), inquire: true, prompt: 'ORDER1::' };
  expect((await (await start({ ssh: { quirks } })).stored('traps')).kind).toBe('read');
});

it('logs in to the Remote Manager once where proxies are off, and logs out', async () => {
  const { node, drivers, exchanges, active } = await start({ acmsmgr: { access: 'login' } });
  node.access.proxy = false;
  expect([(await active('traps')).kind, (await active('acc')).kind]).toEqual(['read', 'read']);
  await drivers.close();
  const verbs = exchanges.flatMap(({ command }) => /^ACMSMGR (\w+)/.exec(command)?.[1] ?? []);
  expect(verbs).toEqual(['LOGIN', 'SHOW', 'SHOW', 'LOGOUT']);
});

it('says what to do when proxies are off', async () => {
  const { node, active } = await start();
  node.access.proxy = false;
  expect((await active('traps')).reason).toMatch(/NOPROXY.*access: login/);
});

it.each([{}, { narrow: true }, { cutColumns: true }])(
  'shows no part of a password that the node echoes, and tries it once (%j)',
  async (quirks) => {
    const { drivers, exchanges, logged, active } = await start({
      ssh: { quirks: { ...quirks, echoPassword: true } },
      acmsmgr: { access: 'login' },
      secret: { acmsmgrPassword: 'zqzq'.repeat(15) },
    });
    const results = [
      await active('traps'),
      await drivers.acmsmgr.write({ ...SET_LOGINS, layer: 'active' }, signal),
    ];
    expect(results.map(({ kind }) => kind)).toEqual(['unread', 'refused']);
    expect(results[0].reason).toMatch(/ACMSMGR LOGIN failed/);
    expect(JSON.stringify([results, exchanges, logged])).not.toMatch(/zq/i);
    expect(exchanges.filter(({ command }) => command.includes('LOGIN'))).toHaveLength(1);
  },
);

it('does not try refused SSH credentials again', async () => {
  const { served, stored } = await start({ secret: { privateKey: undefined, password: 'wrong' } });
  for (const table of ['traps', 'parameters']) expect((await stored(table)).reason).toMatch(/refused/);
  expect(served.terminal.connections).toBe(1);
});

it('reads a name that happens to be the password as itself', async () => {
  const { active } = await start({ secret: { acmsmgrPassword: 'orders' } });
  expect((await active('applications')).rows.map(({ key }) => key)).toContain('ORDERS');
});

it('reaches an old SSH server with legacyAlgorithms', async () => {
  const { stored } = await start({ ssh: { legacyAlgorithms: true } });
  expect((await stored('traps')).kind).toBe('read');
});

it.each([
  ['keeps', {}, 'L'.repeat(59)],
  ['keeps', { narrow: true }, 'L'.repeat(59)],
  ['doubts', { cutColumns: true }, undefined],
])('%s a value that ends in the 80th column (%j)', async (_, quirks, expected) => {
  const { node, stored } = await start({ ssh: { quirks } });
  node.byHand.stored.addCollection(
    { entity: 'acc', name: '*', class: 'pool' },
    { storage_location: 'L'.repeat(59) },
  );
  const { rows } = await stored('collections');
  expect(rows.at(-1).values['storage.location']).toBe(expected);
});

it('falls back to the brief table when /FULL cannot be read', async () => {
  const { node, served, stored } = await start();
  const key = { entity: 'cp', name: 'A  B', class: 'pool' };
  node.byHand.stored.addCollection(key, {});
  served.onCall = ({ name }) =>
    void (name.endsWith('COLLECTION') && node.byHand.stored.deleteCollection(key));
  const { rows, unreadFields } = await stored('collections');
  expect(rows).toHaveLength(2);
  expect(Object.keys(unreadFields)).toEqual(['storage.begin', 'storage.end']);
});

it.each([
  ['a bad status alone', '', 44],
  ['a failure with no cause', '%ACMSMGMT-E-FAIL, Operation failed\n', 1],
  ['a warning that names no field', '%ACMSMGMT-W-WARN, Not all done\n', 0],
])('does not take %s as proof that nothing was written', (_, output, status) => {
  expect(writeResult(SET_LOGINS, { output, status }).kind).toBe('unknown');
});

it('reads nothing false from a terminal that cuts its lines', async () => {
  const [whole, cut] = [await start(), await start({ ssh: { quirks: { cutColumns: true } } })];
  for (const table of TABLE_NAMES) {
    const [expected, actual] = [await whole.active(table), await cut.active(table)];
    expect(actual.kind, table).toBe('read');
    expect(expected.rows).toMatchObject(actual.rows);
    expect(expected.hints ?? {}).toMatchObject(actual.hints ?? {});
  }
});
