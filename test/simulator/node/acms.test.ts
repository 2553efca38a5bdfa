import { describe, expect, it } from 'vitest';
import { SimulatedNode } from '../../../src/simulator/node/index.js';
import { reasonOf } from '../../support/refusal.js';

const ORDERS = { application: 'ORDERS' };
const READ_SERVER = { application: 'orders', server: 'read_server' };

function start(options = {}) {
  const node = new SimulatedNode({ name: 'node1', ...options });
  return { node, manager: node.login('rpc') };
}

describe("ACMS's own settings", () => {
  it('keeps active and stored apart, and ignores an active value that is not dynamic', () => {
    const { manager } = start();
    expect(manager.setEntity('tsc', 'active', { max_logins: 200, cp_slots: 8 }).refused).toEqual({});
    expect(manager.process('tsc')).toMatchObject({
      active: { max_logins: 200, cp_slots: 3 },
      stored: { max_logins: 60, cp_slots: 3 },
    });
  });

  it.each([
    ['tsc', 'cp_slots', 'qti', 'tsc'],
    ['cp', 'astlm', 'manager', 'tsc'],
    ['qti', 'qti_priority', 'tsc', 'qti'],
    ['acc', 'max_appl', 'tsc', 'acms'],
    ['acc', 'gblpages', 'acms', 'openvms'],
  ] as const)('activates %s %s not at a restart of %s but of %s', (process, field, tooLittle, enough) => {
    const { node, manager } = start();
    const active = () => node.snapshot()[`active/system/${process}/${field}`];
    manager.setEntity(process, 'stored', { [field]: 9 });
    node.restart(tooLittle);
    expect(active()).not.toBe(9);
    node.restart(enough);
    expect(active()).toBe(9);
  });

  it('does not range-check stored values', () => {
    const { manager } = start();
    const absurd = { acc_priority: 2_000_000_000, wsquota: 0, gblpages: 1 };
    expect(manager.setEntity('acc', 'stored', absurd).refused).toEqual({});
    expect(manager.process('acc').stored).toMatchObject(absurd);
  });

  it('needs SYSUPD for SYSGEN values only', () => {
    const { node, manager } = start();
    node.access.rights.delete('SYSUPD');
    expect(reasonOf(() => manager.setEntity('acc', 'stored', { gblpages: 1 }))).toBe('SECCHKFAIL');
    expect(reasonOf(() => manager.setEntity('acc', 'stored', { astlm: 1 }))).toBeUndefined();
  });

  it('shows a quota to every process that shares the account', () => {
    const { manager } = start({ applications: [{ name: 'ORDERS', servers: [], account: 'SHARED' }] });
    manager.setEntity('qti', 'stored', { qti_username: 'shared' });
    manager.setEntity(ORDERS, 'stored', { fillm: 999 });
    expect(manager.process('qti').stored.fillm).toBe(999);
    expect(manager.process('tsc').stored.fillm).toBe(128);
  });

  it('loses application and server values when the application restarts, and leaves stale rows', () => {
    const { node, manager } = start();
    manager.setEntity(ORDERS, 'active', { max_tasks: 50 });
    manager.setEntity(READ_SERVER, 'active', { minimum_instances: 2 });
    node.restart(ORDERS);
    expect(manager.applications().filter((row) => row.application === 'ORDERS')).toMatchObject([
      { record_state: 'inactive', active: { max_tasks: 50 } },
      { record_state: 'valid', active: { max_tasks: 20 } },
    ]);
    expect(node.snapshot()['active/servers/ORDERS/READ_SERVER/minimum_instances']).toBe(1);
  });

  it("cannot store an application's own values", () => {
    expect(start().manager.setEntity(ORDERS, 'stored', { max_tasks: 50 }).refused).toEqual({
      max_tasks: 'FAIL',
    });
  });

  it("refuses a server's minimum above its maximum, with a message, and writes the other fields", () => {
    const { node, manager } = start();
    const result = manager.setEntity(READ_SERVER, 'active', { minimum_instances: 8, maximum_instances: 9 });
    expect(result).toEqual({
      refused: { minimum_instances: 'FAIL' },
      messages: [expect.stringContaining('exceed')],
    });
    expect(node.snapshot()['active/servers/ORDERS/READ_SERVER/maximum_instances']).toBe(9);
  });

  it('shows a stopped process as a stale row, and one that never started as no row', () => {
    const { node, manager } = start({ neverStarted: ['qti', { application: 'BILLING' }] });
    node.stop('tsc');
    expect(manager.process('tsc').record_state).toBe('inactive');
    expect(manager.setEntity('tsc', 'active', { max_logins: 9 }).refused).toEqual({ max_logins: 'FAIL' });
    expect(reasonOf(() => manager.process('qti'))).toBe('NOT_VALID');
    expect(manager.applications().map((row) => row.application)).toEqual(['ORDERS']);
  });

  it('refuses a write to an application that is stopped or unknown', () => {
    const { node, manager } = start();
    node.stop(ORDERS);
    for (const target of [ORDERS, READ_SERVER, { application: 'PAYROLL' }]) {
      expect(reasonOf(() => manager.setEntity(target, 'active', {}))).toBe('NOSUCHAPPL');
    }
  });
});
