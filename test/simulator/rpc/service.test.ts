import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  build,
  findProcedure,
  flatten,
  loadIdl,
  lookUpPort,
  RpcClient,
  textOf,
} from '../../../src/oncrpc/index.js';
import { bundledIdl } from '../../../src/simulator/fleet.js';
import { BOTH_IDLS, startNodes } from '../../support/fleet.js';

const host = '127.0.0.1';
const credential = { machine: 'GITOPS', uid: 4, gid: 200 };

describe.each(BOTH_IDLS)('a node that serves %s', (_, file) => {
  const idl = file ? loadIdl(file) : bundledIdl();
  const MGMT = (name: string) => idl.constant(`MGMT_${name}`);
  const procedure = (name: string) => findProcedure(idl, `ACMSMGMT_${name}`);
  const orders = { entity_type: MGMT('EXC'), entity_name: 'orders', collection_class: MGMT('CLASS_RT') };

  async function connect(port: number, options = {}) {
    const client = await RpcClient.connect({ host, port, timeoutMs: 30_000, credential, ...options });
    onTestFinished(() => client.close());
    return (name: string, fields = {}, blank = -1) =>
      client.call(procedure(name), build(procedure(name).argument, { client_id: 0, ...fields }, blank));
  }

  async function start(options = {}) {
    const [served] = (await startNodes(1, { idl: file, ssh: false, ...options })).nodes;
    return { served, node: served.node, call: await connect(served.rpc.port) };
  }

  const failure = (reason: string) => ({ tag: MGMT('FAIL'), value: MGMT(reason) });
  const lookUp = (served) =>
    lookUpPort({ host, port: served.rpc.portmapperPort, timeoutMs: 30_000 }, procedure('GET_PARAM'));

  it('leaves negative parameters alone, and gives a status for each field of a partial write', async () => {
    const { node, call } = await start();
    const reply = await call('SET_PARAM', { max_logins: 30, timer_interval: 0 });
    expect(reply).toMatchObject({
      tag: MGMT('WARN'),
      value: { max_logins: MGMT('SUCCESS'), timer_interval: MGMT('INVVAR') },
    });
    expect(node.writes[0].fields).toEqual({ max_logins: 30, timer_interval: 0 });
    expect((await call('GET_PARAM')).value).toMatchObject({ max_logins: 30, timer_interval: 30 });
  });

  it('leaves a field of a trap alone at -2, and writes -1', async () => {
    const { node, call } = await start();
    const key = { entity_type: MGMT('ALL'), entity_name: '*', param_to_trap: MGMT('EXISTS') };
    await call('SET_TRAP', { ...key, max: 0 }, -2);
    expect(node.byHand.active.traps()).toMatchObject([{ min: 1, max: 0, severity: 'info' }]);
    await call('SET_TRAP', { ...key, min: -1 }, -2);
    expect(node.byHand.active.traps()).toMatchObject([{ min: -1, max: 0 }]);
  });

  it('lists collections in pages, with empty slots, and rows on the last page', async () => {
    const { served, node } = await start();
    node.byHand.stored.setParameters({ max_rpc_return_recs: 3 });
    await served.restart();
    const call = await connect(served.rpc.port);
    await call('ADD_COLLECTION', { ...orders, entity_name: 'gone' });
    await call('ADD_COLLECTION', orders);
    expect(await call('DELETE_COLLECTION', { ...orders, entity_name: 'gone' })).toBe(MGMT('SUCCESS'));
    const page = async (starting_rec: number) => {
      const { tag, value } = await call('LIST_COLLECTIONS', { starting_rec });
      return [tag, value.map((row) => flatten(row).get('entity_name_s'))];
    };
    expect(await page(0)).toEqual([MGMT('SUCCESS'), [1, 1, 0]]);
    expect(await page(3)).toEqual([MGMT('NOMORE_DATA'), [6]]);
  });

  it('lists interfaces as an array with a count, and refuses with a bare integer', async () => {
    const { call } = await start();
    expect((await call('LIST_INTERFACES')).value.num_elements).toBe(2);
    const change = { interface_type: MGMT('IF_RPC'), state: MGMT('STATE_DISABLED') };
    expect(await call('SET_INTERFACE', change)).toBe(MGMT('NOSTOP'));
  });

  it('adds a filter by name when the code is -2', async () => {
    const { call } = await start();
    await call('ADD_ERR_FILTER', { err_msg_name: 'system-w-toomuchdata' }, -2);
    const row = flatten((await call('GET_ERR_FILTER')).value[0]);
    expect(row.get('err_code') ?? row.get('error_code')).toBe(0x298);
    expect(textOf(row.get('err_msg_name'))).toBe('SYSTEM-W-TOOMUCHDATA');
  });

  it('sets one layer in a call, leaves empty text alone, and clears text with NULL', async () => {
    const { node, call } = await start();
    const stored = (fields) => call('SET_ACC', { active_sw: 0, current_sw: 1, ...fields });
    expect(await stored({ active_sw: 1, max_appl: 5 })).toEqual(failure('ERRBOTHFLAGS'));
    await stored({ node_name: 'alpha' });
    await stored({ max_appl: 5 });
    expect(node.snapshot()).toMatchObject({
      'stored/system/acc/node_name': 'ALPHA',
      'active/system/acc/max_appl': 10,
    });
    await stored({ node_name: 'NULL' });
    expect(node.snapshot()['stored/system/acc/node_name']).toBe('');
  });

  it("passes on a failed command's output, and uses the IDL's own states", async () => {
    const { call } = await start();
    const server = { appl_name: 'ORDERS', server_name: 'READ_SERVER' };
    const on = MGMT('STATE_ENABLED');
    const reply = await call('SET_SERVER', { ...server, minimum_instances: 9, server_proc_dmpflag: on });
    expect(reply.tag).toBe(MGMT('WARN'));
    expect(reply.value.cmd_output[0].dcl_msg).toContain('exceed the maximum');
    const rows = (await call('LIST_SERVER', server)).value;
    expect(rows.map((row) => flatten(row).get('server_process_dump_flag_active'))).toEqual([on]);
  });

  it('gives the reason for a refusal in rc', async () => {
    const { node, call } = await start({ node: { neverStarted: ['qti'] } });
    expect(await call('GET_PARAM', { client_id: 7 })).toEqual(failure('INV_CLNTID'));
    expect(await call('GET_QTI')).toEqual(failure('NOT_VALID'));
    node.stop('acms');
    expect(await call('GET_VERSION')).toEqual(failure('NOT_MAPPED'));
  });

  it('wants AUTH_UNIX', async () => {
    const { served } = await start();
    const call = await connect(served.rpc.port, { credential: undefined });
    await expect(call('GET_PARAM')).rejects.toThrow('AUTH_TOOWEAK');
  });

  it('holds a login for each connection until it closes', async () => {
    const { served, node, call } = await start();
    await call('SET_PARAM', { max_logins: 1 });
    const second = await connect(served.rpc.port);
    expect(await second('GET_PARAM')).toEqual(failure('2MANY_USERS'));
    served.onCall = () => 'cut-before';
    await expect(call('GET_PARAM')).rejects.toThrow();
    await vi.waitFor(() => expect(node.manager.clients.size).toBe(0), 30_000);
  });

  it('moves to a new port when the manager restarts, and is not registered while it is stopped', async () => {
    const { served, node, call } = await start();
    const before = await lookUp(served);
    await served.restart();
    await expect(call('GET_PARAM')).rejects.toThrow();
    await expect(connect(before).then((stale) => stale('GET_PARAM'))).rejects.toThrow();
    expect(await lookUp(served)).toBe(served.rpc.port);
    expect(served.rpc.port).not.toBe(before);
    node.stop('manager');
    expect(await lookUp(served)).toBeUndefined();
  });

  it('does not listen after a restart with tcp_enabled 0', async () => {
    const { served, node } = await start();
    node.byHand.stored.setParameters({ tcp_enabled: 0 });
    await served.restart();
    expect(await lookUp(served)).toBeUndefined();
  });

  it('keeps its port through a restart when it has no portmapper', async () => {
    const { served } = await start({ portmapper: false });
    await served.restart();
    const call = await connect(served.acmsNode.spec.rpc.port);
    expect((await call('GET_PARAM')).tag).toBe(MGMT('SUCCESS'));
  });

  it.each([
    ['cut-before', 20],
    ['cut-during', 30],
    ['cut-after', 30],
    ['truncated', 30],
    ['oversized', 30],
    ['malformed', 30],
  ])('fails a write that meets %s, and leaves max_logins at %i', async (fault, value) => {
    const { served, node, call } = await start();
    served.onCall = ({ isWrite }) => (isWrite ? fault : undefined);
    await expect(call('SET_PARAM', { max_logins: 30 })).rejects.toThrow();
    expect(node.snapshot()['active/parameters/max_logins']).toBe(value);
  });

  it('refuses the one write that meets refused', async () => {
    const { served, call } = await start();
    served.onCall = () => 'refused';
    expect(await call('SET_PARAM', { max_logins: 30 })).toEqual(failure('FAIL'));
    served.onCall = undefined;
    expect((await call('SET_PARAM', { max_logins: 30 })).tag).toBe(MGMT('SUCCESS'));
  });

  it('does not run a call during which the manager restarts', async () => {
    const { served, node, call } = await start();
    served.onCall = () => node.restart('manager');
    await expect(call('SET_PARAM', { max_logins: 30 })).rejects.toThrow();
    expect(node.writes).toEqual([]);
  });
});
