/** The state that commands and screens describe, taken in order. */
import { TABLES } from '../../model/catalogue/index.js';
import { settingLabel, type RowRef } from '../../model/rows.js';
import type { Target, Values } from '../../model/table.js';
import { targetKey } from '../../reconcile/observe.js';
import { objectionToRow } from '../documents.js';
import { defaultOf, PRESENCE, rowFacts, WHOLE, type Fact, type Say } from '../facts.js';
import { defaultsOf, NotImportable, type Edit } from './edits.js';

interface Entry extends Target, RowRef {
  readonly absent: boolean;
  readonly values: Values;
  /** The last line that touched it. */
  readonly where: string;
}

export class Ledger {
  private readonly tables = new Map<string, Map<string, Entry>>();
  private readonly whole = new Map<string, Fact>();

  /** With `defaults`, it keeps what a screen shows at its default, and what a new row takes by default. */
  constructor(private readonly defaults: boolean) {}

  /** Applies all the edits of one command, or throws NotImportable and applies none. */
  apply(edits: readonly Edit[], where: string, say: Say): void {
    const pending = new Map<string, Entry>();
    const changes: string[] = [];
    for (const edit of edits) {
      const before = pending.get(rowOf(edit)) ?? this.rowsOf(edit).get(edit.key);
      const kept = edit.action === 'delete' ? {} : before?.values;
      checkOrder(edit, before);
      pending.set(rowOf(edit), {
        ...edit,
        absent: edit.action === 'delete',
        values: {
          ...(this.defaults && edit.action === 'add' && defaultsOf(edit.table)),
          ...kept,
          ...edit.values,
        },
        where,
      });
      for (const [field, value] of Object.entries(edit.values)) {
        const old = kept?.[field] ?? value;
        const label = `${edit.layer} ${settingLabel(edit.table, edit.key, field)}`;
        if (old !== value) changes.push(`${label} becomes ${value}, in place of the earlier ${old}`);
      }
    }
    for (const entry of pending.values()) {
      const objection = objectionToRow(
        entry.table,
        entry,
        entry.absent ? { [PRESENCE]: 'absent' } : entry.values,
      );
      if (objection !== undefined) throw new NotImportable(objection);
    }
    for (const entry of pending.values()) this.rowsOf(entry).set(entry.key, entry);
    for (const change of changes) say('note', change);
  }

  /**
   * A screen stands in for all that came before it in its table. One of applications or servers may have
   * been asked for only some, so it stands in for those that it shows.
   */
  replace(target: Target, facts: readonly Fact[], where: string, say: Say): void {
    const rows = this.rowsOf(target);
    const keys = TABLES[target.table].rows === 'running' ? facts.map(({ key }) => key) : [...rows.keys()];
    const replaced = keys.flatMap((key) => rows.get(key) ?? []);
    const [earlier] = replaced;
    if (earlier)
      say('note', `this screen of ${targetKey(target)} replaces what was read up to ${earlier.where}`);
    for (const { key } of replaced) rows.delete(key);
    this.whole.delete(targetKey(target));
    for (const fact of facts) {
      if (fact.field === WHOLE) {
        this.whole.set(targetKey(target), fact);
        continue;
      }
      const isUnsaid = fact.field === PRESENCE || (!this.defaults && fact.value === defaultOf(fact));
      const own = isUnsaid ? {} : { [fact.field]: fact.value };
      rows.set(fact.key, {
        ...fact,
        absent: false,
        values: { ...rows.get(fact.key)?.values, ...own },
        where,
      });
    }
  }

  facts(): Fact[] {
    const entries = [...this.tables.values()].flatMap((rows) => [...rows.values()]);
    return entries.flatMap((entry) =>
      rowFacts(entry, entry, entry.absent ? { [PRESENCE]: 'absent' } : entry.values),
    );
  }

  /** For each table that a screen showed whole. */
  wholeTables(): Fact[] {
    return [...this.whole.values()];
  }

  private rowsOf(target: Target): Map<string, Entry> {
    const rows = this.tables.get(targetKey(target)) ?? new Map<string, Entry>();
    this.tables.set(targetKey(target), rows);
    return rows;
  }
}

function rowOf(edit: Edit): string {
  return `${targetKey(edit)} ${edit.key}`;
}

/** A node refuses to add a row twice, or to change one that has gone. Saying the same again is harmless. */
function checkOrder({ action, values }: Edit, before: Entry | undefined): void {
  if (before?.absent && action === 'set') {
    throw new NotImportable(`a node refuses it: ${before.where} deleted the row`);
  }
  const differs = Object.entries(values).some(([field, value]) => before?.values[field] !== value);
  if (before && !before.absent && action === 'add' && differs) {
    throw new NotImportable(`a node refuses it: the row is already there, by ${before.where}`);
  }
}
