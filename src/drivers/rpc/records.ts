/** Finds the rows in a reply's data, whether it is one record, a linked list, or an array with a count. */
import { type Value, valueAt, type XdrType } from '../../oncrpc/index.js';
import type { BoundCall } from './binding.js';
import { integerAt, ReplyError } from './columns.js';
import { PLUMBING } from './vocabulary.js';

export interface Records {
  readonly type: XdrType;
  readonly of: (data: Value) => readonly Value[];
}

function elements(value: Value | undefined): Value[] {
  return Array.isArray(value) ? value : [];
}

export function bindRecords(call: BoundCall, data: XdrType, many: boolean): Records {
  if (data.kind === 'list' || (data.kind === 'array' && !data.fixed))
    return { type: data.element, of: elements };
  if (!many) return { type: data, of: (value) => [value] };
  const [leaf, other] = call.leaves(data).filter(({ type }) => type.kind === 'list' || type.kind === 'array');
  if (!leaf || other || !('element' in leaf.type)) throw call.unusable('does not return one list of rows');
  const { type } = leaf;
  const rest = (value: Value): Value[] => elements(valueAt(value, leaf));
  if (type.kind === 'array' && type.fixed) {
    const count = call.field(data, PLUMBING.rowCount, 'integer');
    return { type: type.element, of: (value) => firstOf(rest(value), integerAt(value, count)) };
  }
  // The first node of a list may stand in the reply itself, not behind a pointer.
  const own = new Set(call.leaves(data).map(({ path }) => path.join('.')));
  const isNode = call.leaves(type.element).every(({ path }) => own.has(path.join('.')));
  return {
    type: type.element,
    of: (value) => (isNode && value !== null ? [value, ...rest(value)] : rest(value)),
  };
}

function firstOf(values: Value[], count: number): Value[] {
  if (count >= 0 && count <= values.length) return values.slice(0, count);
  throw new ReplyError(`the reply counts ${count} rows in an array of ${values.length}`);
}
