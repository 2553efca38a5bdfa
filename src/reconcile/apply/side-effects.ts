/** The rest of a written row: what changed between the read before a write and the read after it. */
import { TABLES } from '../../model/catalogue/index.js';
import type { Row } from '../../model/rows.js';
import type { Field } from '../../model/table.js';
import { acceptable } from '../../model/values.js';
import { sameTarget } from '../observe.js';
import { pick } from '../plan/writes.js';
import type { Write } from '../port.js';
import type { Outcome } from './results.js';

/** The write with all that it is known to have changed. */
export function withSideEffects(write: Write, outcome: Outcome | undefined): Write {
  if (outcome?.sideEffects === undefined) return write;
  const { values, before } = outcome.sideEffects;
  return { ...write, values: { ...write.values, ...values }, before: { ...write.before, ...before } };
}

/** `outcome` as the whole row has it. `sent` is every write that went to the node in this apply. */
export function ofWholeRow(
  outcome: Outcome,
  write: Write,
  [was, now]: readonly [Row, Row],
  sent: readonly Write[],
): Outcome {
  const own = sent.filter((each) => sameTarget(each, write) && each.key === write.key);
  const moved = TABLES[write.table].fields.filter(({ name, life }) => {
    const [from, to] = [was.values[name], now.values[name]];
    if (name in write.values || from === undefined || to === undefined || from === to) return false;
    // Only a restart changes a running value that is not dynamic.
    return !(life === 'static' && write.layer === 'active') && !own.some(({ values }) => values[name] === to);
  });
  const ours = moved.filter((field) => bearsOurMark(field, write, now, outcome));
  // Other processes and nodes share quotas and SYSGEN values. And a restart may be why nothing of a write shows.
  const told = moved.filter((field) => ours.includes(field) || (!field.needs && outcome.status !== 'failed'));
  if (told.length === 0) return outcome;

  const notes = told.map((field) => {
    const { name } = field;
    const change = `${name}, which was not sent, went from ${was.values[name] ?? ''} to ${now.values[name] ?? ''}`;
    return ours.includes(field)
      ? change
      : `${change}, and is left so, since someone else may have changed it`;
  });
  const names = ours.map(({ name }) => name);
  const sideEffects = { values: pick(now.values, names), before: pick(was.values, names) };
  const message = [outcome.message ?? 'it was written', ...notes].join('; ');
  return { ...outcome, status: 'partial', message, ...(names.length > 0 && { sideEffects }) };
}

/**
 * No read says who made a change. It is taken for ours only where a write would leave just this value: the default
 * of a qualifier that was left out, the number that means "leave alone", or one that was meant for another field.
 */
function bearsOurMark(field: Field, write: Write, now: Row, { status }: Outcome): boolean {
  const value = now.values[field.name] ?? '';
  if ((field.mayReset ?? TABLES[write.table].setsWholeRow) === true && value === field.default) return true;
  if (field.type.kind !== 'integer') return false;
  if (Number(value) < 0 && acceptable(field.type, value) === undefined) return true;
  return (
    status !== 'done' &&
    Object.entries(write.values).some(([name, meant]) => meant === value && now.values[name] !== meant)
  );
}
