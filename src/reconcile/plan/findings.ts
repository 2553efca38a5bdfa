/** Differences to findings, each of which says what it means given the other layer. */
import { TABLES } from '../../model/catalogue/index.js';
import type { Desired, DesiredRow, DesiredTable } from '../../model/desired.js';
import type { Finding } from '../../model/report.js';
import { addressOf, findRow, isRow, rowLabel, type Row, type RowRef } from '../../model/rows.js';
import type { Restart, Table, Target, Values } from '../../model/table.js';
import type { Observed } from '../observe.js';
import { rowText } from './changes.js';
import type { Difference, FieldDifference } from './diff.js';

/** How the same thing stands on the other layer. `unknown` also covers "not declared there". */
type Counterpart = 'right' | 'wrong' | 'unknown';

export function waitingFor(restart: Restart): string {
  return `waits for a restart of ${restart}`;
}

export class Interpreter {
  private readonly table: Table;
  private readonly target: Target;
  private readonly otherWanted: DesiredTable | undefined;
  private readonly otherRows: readonly Row[] | undefined;

  constructor(wanted: DesiredTable, desired: Desired, observed: Observed) {
    this.table = TABLES[wanted.table];
    this.target = { layer: wanted.layer, table: wanted.table };
    this.otherWanted = desired.tables.find(
      ({ table, layer }) => table === wanted.table && layer !== wanted.layer,
    );
    this.otherRows = this.otherWanted && observed.rows(this.otherWanted);
  }

  findings(difference: Difference): Finding[] {
    const { target, table } = this;
    switch (difference.kind) {
      case 'unread': {
        const { key, field, reason } = difference;
        const address = key !== undefined && field !== undefined ? addressOf(table.name, key, field) : {};
        return [{ type: 'Unread', ...target, ...address, message: reason }];
      }
      case 'missing':
        return [this.missing(difference.wanted)];
      case 'awaitsCapacity': {
        const { restart } = table;
        if (!difference.stored) {
          const message = `the running table is full until ${restart} restarts, and this row is not stored; apply again after the restart`;
          return [this.lacking(difference.wanted, message)];
        }
        const finding = this.lacking(difference.wanted, `the running table is full; ${waitingFor(restart)}`);
        return [{ ...finding, type: 'PendingRestart', restart }];
      }
      case 'notRunning':
        return [this.notRunning(difference.wanted, difference.stale)];
      case 'changed':
        return difference.fields.map((field) => this.changed(difference.row, field));
      case 'faulty': {
        const { row, field, setting, fault, writable } = difference;
        const values = { desired: setting.value, actual: fault, source: setting.config.name };
        const remedy = writable ? 'it must be enabled again' : 'no write can fix it';
        const message = `${setting.value}, but ${fault}; ${remedy}, and the Remote Manager's log says why`;
        return [{ type: 'Changed', ...target, ...addressOf(table.name, row.key, field), ...values, message }];
      }
      case 'unexpected':
        return [this.unexpected(difference)];
      case 'unmanaged': {
        const { row } = difference;
        const message = `${this.subject(row)}not declared, and left as it is`;
        return [{ type: 'Unmanaged', ...target, key: row.key, actual: rowText(row.values), message }];
      }
    }
  }

  private changed(row: Row, { field, setting, actual, writable }: FieldDifference): Finding {
    const finding = {
      ...this.target,
      ...addressOf(this.table.name, row.key, field.name),
      desired: setting.value,
      actual,
      source: setting.config.name,
    };
    const restart = field.restart ?? this.table.restart;
    const declaredAlike = this.declaredOnOther(row)?.fields.get(field.name)?.value === setting.value;
    const otherValue = this.otherRows && findRow(this.table.name, this.otherRows, row)?.values[field.name];
    const other =
      !declaredAlike || otherValue === undefined
        ? 'unknown'
        : otherValue === setting.value
          ? 'right'
          : 'wrong';

    if (!writable && other !== 'unknown') {
      const message = waitingFor(restart) + (other === 'wrong' ? ', once the stored value is fixed' : '');
      return { type: 'PendingRestart', ...finding, restart, message };
    }
    const message = !writable
      ? `cannot change while running, so no write to this layer can fix it; store it and restart ${restart}`
      : field.life === 'activeOnly'
        ? `wrong now; this value is lost whenever ${restart} restarts`
        : this.meaning(
            'wrong',
            `${other === 'right' ? 'reverts to' : 'will be'} ${actual || '""'}`,
            other,
            restart,
          );
    return { type: 'Changed', ...finding, message };
  }

  private missing(wanted: DesiredRow): Finding {
    const declaredAlike = this.declaredOnOther(wanted)?.presence.value === 'present';
    const message = this.meaning(
      'missing',
      'will be gone',
      this.presenceOnOther(wanted, declaredAlike, true),
    );
    return this.lacking(wanted, message);
  }

  private notRunning(wanted: DesiredRow, stale: boolean): Finding {
    const what =
      this.table.name === 'servers'
        ? 'application is not running, or has no such server'
        : 'application is not running';
    return this.lacking(
      wanted,
      `the ${what}${stale ? ' (its row is stale)' : ''}, so nothing is written to it`,
    );
  }

  private lacking({ key, fields, presence }: DesiredRow, message: string): Finding {
    const values: Values = Object.fromEntries([...fields].map(([name, { value }]) => [name, value]));
    return {
      type: 'Missing',
      ...this.target,
      key,
      desired: rowText(values),
      source: presence.config.name,
      message,
    };
  }

  private unexpected({ row, config, pruned }: Extract<Difference, { kind: 'unexpected' }>): Finding {
    const onOther = this.declaredOnOther(row);
    const declaredAlike = onOther
      ? onOther.presence.value === 'absent'
      : this.otherWanted?.prunedBy !== undefined;
    const meaning = this.meaning('present', 'will be there', this.presenceOnOther(row, declaredAlike, false));
    return {
      type: 'Unexpected',
      ...this.target,
      key: row.key,
      actual: rowText(row.values),
      source: config.name,
      message: `${this.subject(row)}${pruned ? 'not declared, and the table is pruned' : 'declared absent'}; ${meaning}`,
    };
  }

  /** `now` describes a wrong active layer, and `later` what a wrong stored layer does at the restart. */
  private meaning(now: string, later: string, other: Counterpart, restart = this.table.restart): string {
    if (this.table.durable) return `${now} now, and a restart does not change that`;
    if (this.target.layer === 'stored') {
      return `${other === 'right' ? 'correct now, but ' : ''}${later} when ${restart} restarts`;
    }
    if (other === 'right') return `${now} now, but stored correctly: a restart of ${restart} would fix it`;
    return other === 'wrong' ? `${now} now, and a restart would not fix it` : `${now} now`;
  }

  private presenceOnOther(row: RowRef, declaredAlike: boolean, shouldExist: boolean): Counterpart {
    if (!declaredAlike || this.otherRows === undefined) return 'unknown';
    return (findRow(this.table.name, this.otherRows, row) !== undefined) === shouldExist ? 'right' : 'wrong';
  }

  private declaredOnOther(row: RowRef): DesiredRow | undefined {
    return this.otherWanted?.rows.find((wanted) => isRow(this.table.name, row, wanted));
  }

  /** A filter's key is its code, which tells a reader little. */
  private subject(row: Row): string {
    const label = rowLabel(this.table.name, row);
    return label === row.key ? '' : `${label} is `;
  }
}
