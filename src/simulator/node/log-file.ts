/** The Remote Manager's log, or the error log. */
import { formatTime } from './time.js';
import type { SEVERITIES } from './traps.js';

export type Severity = (typeof SEVERITIES)[number];

/** Each facility, and the parameter that says which of its events are logged. Those of `log` all are. */
export const AUDIT_LEVELS = {
  dcl: 'dcl_audit_level',
  log: undefined,
  mgr: 'mgr_audit_level',
  msg_proc: 'msg_proc_audit_level',
  procmon: 'proc_mon_audit_level',
  rpc: 'rpc_audit_level',
  sec: 'security_audit_level',
  snap: 'snap_audit_level',
  snmp: 'snmp_audit_level',
  timer: 'timer_audit_level',
  trap: 'trap_audit_level',
} as const;
export type Facility = keyof typeof AUDIT_LEVELS;

export function isFacility(word: string): word is Facility {
  return Object.hasOwn(AUDIT_LEVELS, word);
}

export interface LogEntry {
  /** Of the manager's log only. */
  readonly facility?: Facility;
  readonly severity: Severity;
  readonly text: string;
}

export interface LogRecord extends LogEntry {
  /** To the hundredth of a second. */
  readonly time: number;
  /** Counts the records of one time, from 0. */
  readonly dup_count: number;
}

/** What is left out selects every record. */
export interface LogSelection {
  readonly since?: number;
  /** Of the records at `since`, the first that is wanted. */
  readonly dup_count?: number;
  readonly before?: number;
  readonly facility?: Facility;
  readonly severities?: readonly Severity[];
}

/** Once a log has twice as many, it drops all but these. */
const RECORDS_KEPT = 50_000;
const MAX_TEXT = 400;

export class LogFile {
  private records: LogRecord[] = [];

  constructor(private readonly now: () => number) {}

  append({ facility, severity, text }: LogEntry): void {
    const time = Math.floor(this.now() / 10) * 10;
    const last = this.records.at(-1);
    const dup_count = last?.time === time ? last.dup_count + 1 : 0;
    // The node knows only 8-bit text.
    const kept = text.slice(0, MAX_TEXT).replace(/[\u0100-\uffff]/g, '?');
    this.records.push({ facility, severity, text: kept, time, dup_count });
    if (this.records.length >= 2 * RECORDS_KEPT) this.records = this.records.slice(-RECORDS_KEPT);
  }

  /** Closes the file and opens a new version of it. */
  reset(): void {
    this.records = [];
  }

  select(selection: LogSelection, most = Infinity): { records: LogRecord[]; more: boolean } {
    const { since = -Infinity, dup_count = 0, before = Infinity, facility, severities } = selection;
    const records: LogRecord[] = [];
    for (const record of this.records) {
      const { time } = record;
      if (time < since || (time === since && record.dup_count < dup_count) || time > before) continue;
      if ((facility && record.facility !== facility) || severities?.includes(record.severity) === false)
        continue;
      if (records.length === most) return { records, more: true };
      records.push(record);
    }
    return { records, more: false };
  }
}

/** As section 11.35 has a record of the manager's log, and 11.30 one of the error log. */
export function logMessage({ time, facility, severity, text }: LogRecord): string {
  return `${formatTime(time)} : ${facility ? `${facility}: ${severity.charAt(0)} : ` : ''}${text}`;
}
