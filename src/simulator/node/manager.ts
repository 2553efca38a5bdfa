import { INTERFACES, SnmpThread, type InterfaceRow } from './interfaces.js';
import { Refusal } from './refusal.js';
import type { Tables } from './tables.js';
import { formatTime, ZERO_TIME } from './time.js';
import type { TrapKey, TrapRow } from './traps.js';

/** One run of the Remote Manager process. A restart makes a new one. */
export class Manager {
  readonly snmp: SnmpThread;
  readonly clients = new Set<object>();
  readonly requests = { get: 0, set: 0 };
  private alarms = 0;
  private lastAlarm = ZERO_TIME;

  constructor(
    readonly tables: Tables,
    snmpDelayMs: number,
    private readonly now: () => number,
  ) {
    this.snmp = new SnmpThread(tables.interfaces, snmpDelayMs, now);
  }

  /** Whether RPC calls can reach it over TCP. */
  get listening(): boolean {
    return this.tables.interfaces.rpc === 'enabled' && this.tables.parameters.get('tcp_enabled') === 1;
  }

  /** Each client takes one of `max_logins`, and so does the SNMP interface. */
  admit(client: object): void {
    const taken = this.clients.size + (this.snmp.runningState === 'stopped' ? 0 : 1);
    if (taken >= this.tables.parameters.get('max_logins')) throw new Refusal('2MANY_USERS');
    this.clients.add(client);
  }

  /** The rows that send a trap. None does while SNMP is off. */
  raise(event: TrapKey, value: number): TrapRow[] {
    if (this.snmp.runningState !== 'started') return [];
    const time = formatTime(this.now());
    const sent = this.tables.traps.raise(event, value, time);
    this.alarms += sent.length;
    if (sent.length > 0) this.lastAlarm = time;
    return sent;
  }

  interfaceRows(): InterfaceRow[] {
    const { interfaces } = this.tables;
    const rpcState = interfaces.rpc === 'enabled' ? 'started' : 'stopped';
    return INTERFACES.map((name) => ({
      interface: name,
      state: interfaces[name],
      running_state: name === 'rpc' ? rpcState : this.snmp.runningState,
      get_request_count: name === 'rpc' ? this.requests.get : 0,
      set_request_count: name === 'rpc' ? this.requests.set : 0,
      alarms_sent: name === 'snmp' ? this.alarms : 0,
      time_alarm_last_sent: name === 'snmp' ? this.lastAlarm : ZERO_TIME,
    }));
  }
}
