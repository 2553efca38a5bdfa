import { accepted, type WriteResult } from './refusal.js';

export interface ParameterRule {
  readonly initial: number;
  readonly min: number;
  readonly max: number;
  readonly dynamic: boolean;
  /** Audit levels are shown and typed as one hex digit. */
  readonly hex?: true;
  readonly unit?: 'seconds' | 'minutes' | 'stack';
}

const LARGEST = 2_147_483_647;
const audit: ParameterRule = { initial: 0xe, min: 0, max: 0xf, dynamic: true, hex: true };
const priority: ParameterRule = { initial: 5, min: 1, max: 10, dynamic: false };
const stack: ParameterRule = { initial: 300, min: 1, max: LARGEST, dynamic: false, unit: 'stack' };
const count: ParameterRule = { initial: 20, min: 1, max: LARGEST, dynamic: false };
const toggle: ParameterRule = { initial: 1, min: 0, max: 1, dynamic: false };
const seconds: ParameterRule = { initial: 10, min: 1, max: 863_999_999, dynamic: true, unit: 'seconds' };
const shortSeconds: ParameterRule = { ...seconds, initial: 5, max: 14_399_999 };
const lifetime: ParameterRule = { ...shortSeconds, initial: 60, unit: 'minutes' };

/** In the order SHOW PARAMETER prints. Where Table 9-9 and section 10.14 differ, this follows 10.14. */
export const PARAMETERS: ReadonlyMap<string, ParameterRule> = new Map(
  Object.entries<ParameterRule>({
    dcl_audit_level: audit,
    dcl_mgr_priority: priority,
    dcl_stacksize: stack,
    error_interval: seconds,
    event_log_priority: priority,
    log_stacksize: stack,
    login_creds_lifetime: lifetime,
    max_logins: { ...count, dynamic: true },
    max_rpc_return_recs: count,
    mgr_audit_level: audit,
    msg_proc_audit_level: audit,
    msg_proc_priority: priority,
    msg_proc_stacksize: stack,
    mss_coll_interval: seconds,
    proc_mon_audit_level: audit,
    proc_mon_interval: { ...shortSeconds, initial: 30 },
    proc_mon_priority: priority,
    proc_mon_stacksize: stack,
    proxy_creds_lifetime: lifetime,
    rpc_audit_level: audit,
    rpc_priority: priority,
    rpc_stacksize: stack,
    security_audit_level: audit,
    snap_audit_level: audit,
    snap_priority: priority,
    snap_stacksize: { ...stack, initial: 30 },
    snmp_agent_time_out: { ...seconds, dynamic: false },
    snmp_are_you_there: { ...seconds, initial: 300, min: 2, dynamic: false },
    snmp_audit_level: audit,
    snmp_priority: priority,
    snmp_sel_time_out: { ...seconds, initial: 5, dynamic: false },
    snmp_stacksize: stack,
    tcp_enabled: toggle,
    timer_audit_level: audit,
    timer_interval: { ...seconds, initial: 30 },
    timer_priority: priority,
    timer_stacksize: stack,
    total_entity_slots: count,
    trace_msg_wait_time: shortSeconds,
    trace_start_wait_time: shortSeconds,
    trap_audit_level: audit,
    trap_priority: priority,
    trap_stacksize: stack,
    udp_enabled: toggle,
    vms_coll_interval: { ...seconds, min: 0 },
    wksp_coll_interval: seconds,
    max_agents: { ...count, initial: 2 },
  }),
);

export type Parameters = Readonly<Record<string, number>>;

const INITIAL_PARAMETERS: Parameters = Object.fromEntries(
  [...PARAMETERS].map(([name, rule]) => [name, rule.initial]),
);

/** The parameter table of the file, or of a running manager. */
export class ParameterTable {
  constructor(
    private readonly running: boolean,
    public values: Parameters = INITIAL_PARAMETERS,
  ) {}

  get(name: string): number {
    return this.values[name] ?? 0;
  }

  /** Each field stands alone. A running manager accepts a value that is not dynamic and does nothing. */
  set(changes: Parameters): WriteResult {
    const result = accepted();
    const next = { ...this.values };
    for (const [name, value] of Object.entries(changes)) {
      const rule = PARAMETERS.get(name);
      if (!rule || !Number.isInteger(value) || value < rule.min || value > rule.max) {
        result.refused[name] = 'INVVAR';
      } else if (rule.dynamic || !this.running) {
        next[name] = value;
      }
    }
    this.values = next;
    return result;
  }
}
