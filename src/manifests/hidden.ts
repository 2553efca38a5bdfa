/** Enforced values that are never written, since an audit config of higher priority says otherwise. */
import { once } from '../data/memo.js';
import { isEnforced, type Desired, type DesiredRow, type Setting } from '../model/desired.js';
import { displayName, type AcmsNode } from '../model/node.js';
import { settingLabel } from '../model/rows.js';
import type { TableName } from '../model/table.js';
import { count, someOf } from '../text/words.js';
import type { Problem } from './problem.js';
import { claimant } from './settle.js';

const NOTES_SHOWN = 20;

interface Hiding {
  readonly field: string | undefined;
  readonly audit: Setting;
  /** The enforcing config that would have had the last word, and what it says. */
  readonly enforcer: string;
  readonly value: string;
}

interface Note extends Hiding {
  readonly label: string;
  readonly nodes: Set<AcmsNode>;
}

function hiding(audit: Setting, field?: string): Hiding[] {
  if (isEnforced(audit)) return [];
  const lost = audit.overrides.find(isEnforced);
  // At one priority it is a conflict, which is reported as such.
  if (lost?.config.priority === audit.config.priority) return [];
  const enforcer = lost?.config.name ?? audit.askers[0];
  return enforcer === undefined ? [] : [{ field, audit, enforcer, value: lost?.value ?? audit.value }];
}

const hidingsIn = once(({ presence, fields }: DesiredRow): Hiding[] => [
  ...hiding(presence),
  ...[...fields].flatMap(([field, setting]) => hiding(setting, field)),
]);

/** One note for each enforced value, however many nodes and audit configs there are. A state may have no nodes yet. */
export function hiddenValues(states: Iterable<readonly [Desired, readonly AcmsNode[]]>): Problem[] {
  const notes = new Map<string, Note>();
  const add = (table: TableName, row: DesiredRow, found: Hiding, nodes: readonly AcmsNode[]): void => {
    const label = settingLabel(table, row.key, found.field);
    const key = `${found.audit.config.namespace} ${found.enforcer} ${label}`;
    const note = notes.get(key) ?? { ...found, label, nodes: new Set() };
    notes.set(key, note);
    if (notes.size <= NOTES_SHOWN || note.nodes.size > 0) for (const node of nodes) note.nodes.add(node);
  };
  for (const [{ configs, tables }, nodes] of states) {
    if (new Set(configs.map(({ mode }) => mode)).size < 2) continue;
    for (const { table, rows } of tables)
      for (const row of rows) for (const found of hidingsIn(row)) add(table, row, found, nodes);
  }
  const messages = [...notes.values()].slice(0, NOTES_SHOWN).map(wording);
  if (notes.size > NOTES_SHOWN)
    messages.push(
      `audit configs hide ${count(notes.size - NOTES_SHOWN, 'more enforced value')}; "acmsctl explain" shows all`,
    );
  return messages.map((message) => ({ severity: 'note', message }));
}

function wording({ label, audit, enforcer, value, nodes }: Note): string {
  const where = nodes.size > 0 ? someOf([...nodes].map(displayName), 3) : 'any node that both select';
  const such =
    nodes.size > 1 ? 'an audit config of higher priority, such as' : 'an audit config of higher priority,';
  return (
    `${where}: ${label}: ${value}, which ${enforcer} enforces, is not written: it is hidden by ${such} ` +
    `${claimant(audit)}, which says ${audit.value}; remove it there, or give ${enforcer} a priority above ${audit.config.priority}`
  );
}
