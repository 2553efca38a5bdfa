import { accepted, Refusal, type Reason, type WriteResult } from './refusal.js';
import { ZERO_TIME } from './time.js';

export const TRAP_ENTITIES = ['*', 'acc', 'cp', 'exc', 'mgr', 'qti', 'tsc'] as const;
export const TRAP_PARAMETERS = ['exists', 'event_severity'] as const;
export const SEVERITIES = ['info', 'warn', 'error', 'fatal'] as const;

export interface TrapKey {
  readonly entity: (typeof TRAP_ENTITIES)[number];
  readonly name: string;
  readonly parameter: (typeof TRAP_PARAMETERS)[number];
}

interface TrapFields {
  min: number;
  max: number;
  severity: (typeof SEVERITIES)[number];
}

export type TrapChanges = Readonly<Partial<TrapFields>>;

export interface TrapRow extends TrapKey, Readonly<TrapFields> {
  readonly alarms_sent: number;
  readonly alarm_last_sent: string;
}

/** -1 is a real value: no threshold. */
const THRESHOLDS = { exists: [-1, 0, 1], event_severity: [-1, 1, 2, 4, 8] };
const NEW_ROW = { min: -1, max: -1, severity: 'error', alarms_sent: 0, alarm_last_sent: ZERO_TIME } as const;
const FRESH_TABLE: readonly TrapRow[] = [
  { entity: '*', name: '*', parameter: 'exists', ...NEW_ROW, min: 1, severity: 'info' },
];

/** The trap table of the file, or of a running manager. */
export class TrapTable {
  constructor(public rows: readonly TrapRow[] = FRESH_TABLE) {}

  add(key: TrapKey, fields: TrapChanges): WriteResult {
    if (key.name === '') throw new Refusal('INVVAR');
    if ((key.entity === 'mgr') !== (key.parameter === 'event_severity')) throw new Refusal('WRONGPARAM');
    if (this.find(key)) throw new Refusal('DUPLICATE_ROW');
    const fresh = { entity: key.entity, name: key.name.toUpperCase(), parameter: key.parameter, ...NEW_ROW };
    const { row, refused } = change(fresh, fields);
    if (Object.keys(refused).length > 0) throw new Refusal('INVVAR');
    this.rows = [...this.rows, row];
    return accepted();
  }

  set(key: TrapKey, fields: TrapChanges): WriteResult {
    const before = this.find(key);
    if (!before) throw new Refusal('NOT_FOUND');
    const { row, refused } = change(before, fields);
    this.rows = this.rows.map((other) => (other === before ? row : other));
    return { refused, messages: [] };
  }

  delete(key: TrapKey): WriteResult {
    const row = this.find(key);
    if (!row) throw new Refusal('NOT_FOUND');
    this.rows = this.rows.filter((other) => other !== row);
    return accepted();
  }

  /** Counts an alarm on each row whose thresholds `value` crosses, and returns those rows. */
  raise(event: TrapKey, value: number, time: string): TrapRow[] {
    const fires = (row: TrapRow): boolean =>
      row.parameter === event.parameter &&
      (row.entity === '*' || row.entity === event.entity) &&
      (row.name === '*' || row.name === event.name) &&
      ((row.min !== -1 && value < row.min) || (row.max !== -1 && value > row.max));
    const fired = this.rows.filter(fires);
    this.rows = this.rows.map((row) =>
      fires(row) ? { ...row, alarms_sent: row.alarms_sent + 1, alarm_last_sent: time } : row,
    );
    return fired;
  }

  private find({ entity, name, parameter }: TrapKey): TrapRow | undefined {
    const kept = name.toUpperCase();
    return this.rows.find((row) => row.entity === entity && row.name === kept && row.parameter === parameter);
  }
}

function change(before: TrapRow, fields: TrapChanges): { row: TrapRow; refused: Record<string, Reason> } {
  const row = { ...before, severity: fields.severity ?? before.severity };
  const refused: Record<string, Reason> = {};
  for (const field of ['min', 'max'] as const) {
    const value = fields[field];
    if (value === undefined) continue;
    if (THRESHOLDS[row.parameter].includes(value)) row[field] = value;
    else refused[field] = 'INVVAR';
  }
  return { row, refused };
}
