/** The journal for an auditor: a row for each value that a write set out to change, and for each step of a restart. */
import type { Entry, Run, StepEntry } from '../../history/run.js';
import type { AcmsNode } from '../../model/node.js';
import { csv } from '../formats/csv.js';
import { outcomeOf, recordOf } from './runs.js';

// prettier-ignore
const COLUMNS = [
  'time', 'run', 'user', 'command', 'commit', 'namespace', 'node', 'action', 'layer', 'table', 'key', 'field', 'before', 'after',
  'outcome', 'message', 'configs', 'ignored_windows', 'rollback_of', 'damaged',
] as const;
type Row = Partial<Record<(typeof COLUMNS)[number], string>>;

/** `runs` come oldest first. */
export function* historyCsv(runs: readonly Run[]): Iterable<string> {
  yield csv([COLUMNS]);
  for (const run of runs) {
    const { id, user, command, commit, ignoredWindows, rollbackOf, damage } = run;
    const shared: Row = {
      run: id,
      user,
      command,
      commit,
      ignored_windows: ignoredWindows,
      rollback_of: rollbackOf,
      damaged: damage.length > 0 ? 'yes' : '',
    };
    const rows = [...run.steps.map(stepRow), ...run.entries.flatMap(valueRows)];
    rows.sort((a, b) => Date.parse(a.time ?? '') - Date.parse(b.time ?? ''));
    yield csv(rows.map((row) => COLUMNS.map((name) => row[name] ?? shared[name])));
  }
}

function placeOf({ time, node }: { time: string; node: AcmsNode }): Row {
  return { time, namespace: node.namespace, node: node.name };
}

function sentences(...notes: (string | false | undefined)[]): string {
  return notes.filter(Boolean).join('; ');
}

function stepRow(step: StepEntry): Row {
  const { status, message } = outcomeOf(step);
  return {
    ...placeOf(step),
    action: step.action,
    key: step.target,
    outcome: status,
    message: sentences(step.detail, message),
  };
}

function valueRows(entry: Entry): Row[] {
  const { write, status, message, fields, sideEffects, undo, unhealthy = [] } = recordOf(entry);
  const { action, layer, table, key, sources, reaches } = write;
  const row = (note?: string | false): Row => ({
    ...placeOf(entry),
    action,
    layer,
    table,
    key,
    outcome: undo?.status === 'undone' ? 'undone' : status,
    message: sentences(
      note,
      message,
      entry.undoes !== undefined && 'undoes an earlier write of this run',
      undo?.status === 'failed' && `its undo failed: ${undo.message ?? ''}`,
      ...unhealthy.map(({ node, reason }) => `${node} did not pass its soak: ${reason}`),
      reaches && `shared by ${reaches.join(', ')}`,
    ),
    configs: sources.join(' '),
  });
  const [before, after] = [
    { ...sideEffects?.before, ...write.before },
    { ...sideEffects?.values, ...write.values },
  ];
  const rows = Object.keys({ ...after, ...before }).map((field) => ({
    ...row(fields?.[field] ?? (field in (sideEffects?.values ?? {}) && 'changed without being sent')),
    field,
    before: before[field],
    after: after[field],
  }));
  if (rows.length > 0) return rows;
  // A filter has no fields: it is there or not.
  return [
    {
      ...row(),
      before: action === 'add' ? 'absent' : 'present',
      after: action === 'delete' ? 'absent' : 'present',
    },
  ];
}
