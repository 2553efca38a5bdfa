import { accepted, Refusal, type WriteResult } from './refusal.js';

export const STATES = ['enabled', 'disabled'] as const;
export type State = (typeof STATES)[number];

export const INTERFACES = ['rpc', 'snmp'] as const;
export type InterfaceName = (typeof INTERFACES)[number];
export type InterfaceStates = Record<InterfaceName, State>;
export type RunningState = 'starting' | 'started' | 'stopping' | 'stopped';

export interface InterfaceRow {
  readonly interface: InterfaceName;
  readonly state: State;
  readonly running_state: RunningState;
  readonly get_request_count: number;
  readonly set_request_count: number;
  readonly alarms_sent: number;
  readonly time_alarm_last_sent: string;
}

/** The SNMP thread of a running manager. Its running state trails the state that was asked for. */
export class SnmpThread {
  private settlesAt = 0;
  private failed = false;

  constructor(
    private readonly states: InterfaceStates,
    private readonly delayMs: number,
    private readonly now: () => number,
  ) {}

  get runningState(): RunningState {
    if (this.failed) return 'stopped';
    const settled = this.now() >= this.settlesAt;
    if (this.states.snmp === 'enabled') return settled ? 'started' : 'starting';
    return settled ? 'stopped' : 'stopping';
  }

  /** Only a stopped thread can be enabled, and only one that is not stopped can be disabled. */
  set(state: State): WriteResult {
    if ((state === 'enabled') !== (this.runningState === 'stopped')) {
      throw new Refusal('FAIL', `the SNMP interface is ${this.runningState}`);
    }
    this.states.snmp = state;
    this.failed = false;
    this.settlesAt = this.now() + this.delayMs;
    return accepted();
  }

  /** The thread dies: the interface stays enabled, and is stopped. */
  fail(): void {
    this.failed = true;
  }
}
