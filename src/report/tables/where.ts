/** Keeps of a node's tables what meets the conditions. What was not read is never taken for "no". */
import { TABLES } from '../../model/catalogue/index.js';
import { canonicalName, messageIdentity, type Row } from '../../model/rows.js';
import { LAYERS, type Layer, type TableName, type Values } from '../../model/table.js';
import type { Observed } from '../../reconcile/observe.js';
import { layersWith, passes, type Condition, type Test } from './condition.js';
import { NOT_RUNNING, pairedTable, type NodeTables, type PairedTable } from './paired.js';

/** Undefined: what was read does not say. */
type Answer = boolean | undefined;

function all(answers: readonly Answer[]): Answer {
  if (answers.includes(false)) return false;
  return answers.includes(undefined) ? undefined : true;
}

function any(answers: readonly Answer[]): Answer {
  if (answers.includes(true)) return true;
  return answers.includes(undefined) ? undefined : false;
}

/** Undefined if the node surely does not match. */
export function matching(
  conditions: readonly Condition[],
  observed: Observed,
): Pick<NodeTables, 'match' | 'tables'> | undefined {
  const tests = conditions.flat();
  const judged = [...new Set(tests.map(({ table }) => table))].map((table) =>
    judge(
      table,
      tests.filter((test) => test.table === table),
      observed,
    ),
  );
  const match = all(
    conditions.map((condition) =>
      any(
        judged.flatMap(({ answer, kept }) =>
          condition.some(({ table }) => table === kept.table) ? [answer] : [],
        ),
      ),
    ),
  );
  if (match === false) return undefined;
  return {
    match: match ? 'yes' : 'unknown',
    tables: judged.filter(({ answer }) => answer !== false).map(({ kept }) => kept),
  };
}

function judge(
  table: TableName,
  tests: readonly Test[],
  observed: Observed,
): { answer: Answer; kept: PairedTable } {
  const paired = pairedTable(table, observed);
  // A process that is not running has values all the same, and the node does not tell them.
  const isSilent = (layer: Layer): boolean =>
    TABLES[table].rows === 'single' && observed.rows({ table, layer })?.length === 0;
  const answerOf = (test: Test, key: string | undefined, usual: Layer): Answer => {
    const layer = test.layer ?? (layersWith(test).includes(usual) ? usual : 'active');
    const rows = observed.rows({ table, layer });
    if (rows === undefined || isSilent(layer)) return undefined;
    const row = rows.find((each) => each.key === key);
    return row !== undefined && rowPasses(test, row);
  };
  // The tests of one table are about one row, and about one layer unless they name theirs.
  const rowAnswer = (key?: string): Answer =>
    any(LAYERS.map((layer) => all(tests.map((test) => answerOf(test, key, layer)))));
  const answers = paired.rows.map(({ key }) => rowAnswer(key));
  const unseenRows = rowAnswer();

  const silent = LAYERS.filter(isSilent).map((layer) => [layer, NOT_RUNNING] as const);
  const kept = narrowed({ ...paired, rows: paired.rows.filter((_, index) => answers[index]) }, tests);
  return {
    answer: any([...answers, unseenRows]),
    kept: silent.length === 0 ? kept : { ...kept, unread: { ...kept.unread, ...Object.fromEntries(silent) } },
  };
}

function rowPasses(test: Test, { id, values }: Row): Answer {
  const { table, column, field } = test;
  const actual = field ? values[column.name] : id[column.name];
  if (actual === undefined) return undefined;
  if (field || column.type.kind !== 'text') return passes(test, actual);
  const spelt = (name: string): string => messageIdentity(canonicalName(table, { ...id, name }));
  return passes({ ...test, value: spelt(test.value) }, spelt(actual));
}

/** Only the fields that were asked about. A row that was asked for by its key alone stays whole. */
function narrowed(paired: PairedTable, tests: readonly Test[]): PairedTable {
  const fields = [...new Set(tests.flatMap(({ field }) => field?.name ?? []))];
  if (fields.length === 0) return paired;
  const asked = (values: Values | undefined): Values | undefined =>
    values && Object.fromEntries(Object.entries(values).filter(([name]) => fields.includes(name)));
  const unreadFields = LAYERS.map(
    (layer) => [layer, asked(paired.unreadFields?.[layer]) ?? {}] as const,
  ).filter(([, reasons]) => Object.keys(reasons).length > 0);
  return {
    ...paired,
    fields,
    unreadFields: unreadFields.length > 0 ? Object.fromEntries(unreadFields) : undefined,
    rows: paired.rows.map((row) => ({
      ...row,
      active: asked(row.active),
      stored: asked(row.stored),
      faults: asked(row.faults),
      differs: row.differs.filter((name) => fields.includes(name)),
    })),
  };
}
