import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SimulatedNode } from '../../src/simulator/node/index.js';
import { carryOut } from '../../src/simulator/orders.js';
import { runProcedure } from '../../src/simulator/terminal/session.js';
import { acmsctl } from '../support/cli.js';
import { startNodes } from '../support/fleet.js';
import { collectAll, START } from '../support/monitor.js';

const ORDERS = { application: 'ORDERS' };
const AT = '05-JAN-2027 09:00:00.00';

function fresh() {
  const clock = { time: START };
  const node = new SimulatedNode({ name: 'node1', now: () => clock.time });
  const traps = [];
  node.events.onTrap = (text) => traps.push(text);
  const hand = node.byHand.active;
  return {
    node,
    clock,
    traps,
    hand,
    samples: () => hand.load(hand.applications().find((row) => row.application === 'ORDERS')).samples,
    texts: (log) => hand.logRecords(log, {}).map(({ text }) => text),
    order: async (action, ...lines) => (await carryOut({ node }, action, lines.join('\n'))).output,
  };
}

describe('figures', () => {
  it('move while their class is collected, remember their peak, and then stand still', () => {
    const { node, hand, clock, samples } = fresh();
    expect(samples()).toEqual({});
    collectAll(node);
    const users = Array.from(
      { length: 10 },
      () => ((clock.time += 60_000), samples().current_submitters.value),
    );
    expect(new Set(users).size).toBeGreaterThan(4);
    expect(samples()).toMatchObject({
      current_submitters: { extreme: Math.max(...users) },
      total_tasks_executed: { value: 15_000 },
    });
    hand.addCollection({ entity: 'exc', name: '!BILLING', class: 'runtime' });
    clock.time += 60_000;
    expect(samples().total_tasks_executed.value).toBe(15_000);
  });

  it('wrap by themselves, given time', () => {
    const { node, clock, samples } = fresh();
    collectAll(node);
    clock.time += 86_000_000_000;
    expect(samples().total_tasks_executed.value).toBe(2_150_000_000 - 2 ** 32);
  });

  it('are set by an order, which names what is wrong with it', async () => {
    const { node, samples, order } = fresh();
    collectAll(node);
    await order('set', 'orders', 'task_failures=7');
    expect(samples().task_failures.value).toBe(7);
    expect(await order('set', 'ORDERS', 'task_failures=8', 'tasks=1')).toContain(
      'no figure tasks, only current_submitters',
    );
    expect(await order('set', 'ORDERS', 'task_failures=many')).toContain('not FIELD=NUMBER');
    expect(await order('set', 'PAYROLL', 'task_failures=1')).toContain('no application PAYROLL');
    node.stop('qti');
    expect(await order('set', 'qti', 'task_failures=1')).toContain('not running');
    expect(samples().task_failures.value).toBe(7);
  });
});

describe('logs', () => {
  it("hold only what a facility's audit level lets in", async () => {
    const { hand, texts, order } = fresh();
    expect(await order('log', 'sec', 'info', 'quiet')).toContain('security_audit_level leaves out info');
    hand.setParameters({ security_audit_level: 1 });
    await order('log', 'sec', 'info', 'heard');
    expect(texts('manager').slice(1)).toEqual(['heard']);
    expect(await order('log', 'kitchen', 'info', 'x')).toContain('the facilities are dcl');
  });

  it('hold an error only if its class is collected and no filter has it', async () => {
    const { node, hand, texts, samples, order } = fresh();
    expect(await order('error', 'ORDERS', '%RMS-E-FNF, gone')).toContain('does not collect the error class');
    collectAll(node);
    await order('error', 'ORDERS', '%RMS-E-FNF, gone', '%SYSTEM-W-NOSUCHFILE, gone');
    hand.addFilter('RMS-E-FNF');
    expect(await order('error', 'ORDERS', '%RMS-E-FNF, again')).toContain('is filtered');
    expect([texts('errors'), samples().err_count.value]).toEqual([
      ['%RMS-E-FNF, gone\n-SYSTEM-W-NOSUCHFILE, gone'],
      1,
    ]);
  });

  it('are filtered and reset by ACMSMGR', () => {
    const { node } = fresh();
    const type = (line) => runProcedure(node, `$ @SYS$STARTUP:ACMS$MGMT_ENV.COM\n$ ACMSMGR ${line}`).output;
    node.events.report('sec', 'error', 'first');
    node.events.report('sec', 'warn', 'second');
    node.events.report('rpc', 'error', 'third');
    expect(type('SHOW LOG/FACILITY=SEC/SEVERITY=E').match(/first|second|third/g)).toEqual(['first']);
    expect(type('SHOW LOG/BEFORE=4-JAN-2027')).not.toContain('first');
    expect(type('SHOW LOG/SINCE=SOON')).toContain('BADTIME');
    type('RESET LOG');
    expect(type('SHOW LOG')).not.toContain('first');
  });
});

describe('traps', () => {
  it('follow the trap table, and none is sent or queued while SNMP is off', () => {
    const { node, hand, traps } = fresh();
    node.restart(ORDERS);
    hand.setInterface('snmp', 'enabled');
    hand.addTrap({ entity: 'qti', name: '*', parameter: 'exists' }, { max: 0, severity: 'fatal' });
    hand.setParameters({ max_logins: 9 });
    node.restart(ORDERS);
    node.restart('qti');
    expect(traps).toEqual([
      `${AT}: I: EXC: ACMS01EXC001000: EXISTS: 0`,
      `${AT}: I: QTI: ACMS01QTI001000: EXISTS: 0`,
      `${AT}: F: QTI: ACMS01QTI001000: EXISTS: 1`,
    ]);
  });

  it("are sent for the manager's events, even those that are not logged", () => {
    const { node, hand, traps } = fresh();
    hand.setInterface('snmp', 'enabled');
    hand.setParameters({ security_audit_level: 0 });
    hand.addTrap({ entity: 'mgr', name: 'sec', parameter: 'event_severity' }, { max: 2, severity: 'warn' });
    for (const [facility, severity] of [
      ['sec', 'warn'],
      ['rpc', 'fatal'],
      ['sec', 'error'],
    ])
      node.events.report(facility, severity, 'x');
    expect(traps).toEqual([`${AT}: W: MGR: ACMS$MGMT_SVR: EVENT_SEVERITY: 4`]);
  });

  it('reach the address that was given, with its community', async () => {
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    const traps = { host: '127.0.0.1', port: socket.address().port, community: 'ours' };
    const [{ node }] = (await startNodes(1, { ssh: false, traps })).nodes;
    node.byHand.active.setInterface('snmp', 'enabled');
    node.stop('qti');
    const [packet] = await once(socket, 'message');
    expect(packet.toString('latin1')).toMatch(/ours.*: I: QTI: ACMS01QTI001000: EXISTS: 0$/s);
  });

  it.each(['192.0.2.1:162', '127.0.0.1.invalid:162', '127.0.0.1:0'])(
    'are never sent to %s',
    async (address) => {
      // With no --out nothing is served, whatever becomes of the address.
      expect(await acmsctl(['sim', '--traps', address])).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('IPv4 loopback'),
      });
    },
  );
});
