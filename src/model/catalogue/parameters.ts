/**
 * The Remote Manager's 47 parameters. Where HP's guide gives two ranges the wider one stands here,
 * and where it is of two minds about a parameter being dynamic, its sample of SHOW PARAMETER decides.
 * A node's own SHOW PARAMETER columns override both.
 */
import type { Field, Table } from '../table.js';
import { INT32_MAX, integer } from './types.js';

const SECONDS_MAX = 863_999_999;
const MINUTES_MAX = 14_399_999;

function auditLevel(name: string, facility: string): Field {
  const description = `Which events of ${facility} go to the log.`;
  return { name, description, type: { kind: 'auditLevel' }, default: 'E', life: 'dynamic' };
}

function dynamic(name: string, usual: number, min: number, max: number, description: string): Field {
  return { name, description, type: integer(min, max), default: String(usual), life: 'dynamic' };
}

function atStart(name: string, usual: number, min: number, max: number, description: string): Field {
  return { ...dynamic(name, usual, min, max, description), life: 'static' };
}

function priority(name: string, thread: string): Field {
  return atStart(name, 5, 1, 10, `Relative priority of the ${thread} thread.`);
}

function stackSize(name: string, thread: string, usual = 300): Field {
  return atStart(name, usual, 1, INT32_MAX, `Stack size of the ${thread} thread.`);
}

// prettier-ignore
const fields: readonly Field[] = [
  auditLevel('dcl_audit_level', 'the DCL subprocess'),
  priority('dcl_mgr_priority', 'DCL manager'),
  stackSize('dcl_stacksize', 'DCL manager'),
  dynamic('error_interval', 10, 1, SECONDS_MAX, 'Seconds within which a repeated error is dropped.'),
  priority('event_log_priority', 'event log'),
  stackSize('log_stacksize', 'event log'),
  dynamic('login_creds_lifetime', 60, 1, MINUTES_MAX, 'Minutes until a password login expires.'),
  atStart('max_agents', 2, 1, INT32_MAX, 'How many agents can be monitored.'),
  dynamic('max_logins', 20, 1, INT32_MAX, 'How many clients can be connected at once.'),
  atStart('max_rpc_return_recs', 20, 1, INT32_MAX, 'Rows in one page of a reply.'),
  auditLevel('mgr_audit_level', 'the main thread'),
  auditLevel('msg_proc_audit_level', 'the message processor'),
  priority('msg_proc_priority', 'message processor'),
  stackSize('msg_proc_stacksize', 'message processor'),
  dynamic('mss_coll_interval', 10, 1, SECONDS_MAX, 'Seconds between samples of message switch figures.'),
  auditLevel('proc_mon_audit_level', 'the process monitor'),
  dynamic('proc_mon_interval', 30, 1, MINUTES_MAX, 'Seconds between checks that the ACMS processes exist.'),
  priority('proc_mon_priority', 'process monitor'),
  stackSize('proc_mon_stacksize', 'process monitor'),
  dynamic('proxy_creds_lifetime', 60, 1, MINUTES_MAX, 'Minutes until a proxy login is looked up again.'),
  auditLevel('rpc_audit_level', 'the RPC interface'),
  priority('rpc_priority', 'RPC'),
  stackSize('rpc_stacksize', 'RPC'),
  auditLevel('security_audit_level', 'logins and access checks'),
  auditLevel('snap_audit_level', 'data snapshots'),
  priority('snap_priority', 'snapshot'),
  stackSize('snap_stacksize', 'snapshot', 30),
  atStart('snmp_agent_time_out', 10, 1, 60, 'Seconds that the SNMP master agent waits for an answer. TCP/IP Services 4.2 takes at most 10.'),
  atStart('snmp_are_you_there', 300, 1, SECONDS_MAX, 'Seconds between keep-alives to the SNMP master agent.'),
  auditLevel('snmp_audit_level', 'the SNMP interface'),
  priority('snmp_priority', 'SNMP'),
  atStart('snmp_sel_time_out', 5, 0, SECONDS_MAX, 'Seconds to wait for the SNMP master agent.'),
  stackSize('snmp_stacksize', 'SNMP'),
  { ...atStart('tcp_enabled', 1, 0, 1, 'Whether RPC listens on TCP.'), cutsAccessAt: '0' },
  auditLevel('timer_audit_level', 'the timer'),
  dynamic('timer_interval', 30, 1, SECONDS_MAX, 'Seconds between ticks of the timer that drives all others.'),
  priority('timer_priority', 'timer'),
  stackSize('timer_stacksize', 'timer'),
  { ...atStart('total_entity_slots', 20, 1, INT32_MAX, 'Rows that the collection table can hold.'), restart: 'ACMS' },
  dynamic('trace_msg_wait_time', 5, 1, MINUTES_MAX, 'Seconds to wait for the ACC to take up a new interval.'),
  dynamic('trace_start_wait_time', 5, 1, MINUTES_MAX, 'Seconds to wait for the trace monitor to start.'),
  auditLevel('trap_audit_level', 'the trap sender'),
  priority('trap_priority', 'trap sender'),
  stackSize('trap_stacksize', 'trap sender'),
  atStart('udp_enabled', 1, 0, 1, 'Whether RPC listens on UDP.'),
  dynamic('vms_coll_interval', 10, 0, SECONDS_MAX, 'Seconds between samples of quotas and system parameters.'),
  dynamic('wksp_coll_interval', 10, 1, SECONDS_MAX, 'Seconds between samples of the workspace pools.'),
];

export const parameters: Table = {
  name: 'parameters',
  description: "The Remote Manager's parameters, by its own names.",
  rows: 'single',
  keys: [],
  fields,
  layers: ['active', 'stored'],
  restart: 'the Remote Manager',
};
