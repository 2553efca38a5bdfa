/** The figures in a process's record. Each is bound alone, so a name that the IDL lacks costs only that one. */
import { type Entity, type Figure, FIGURES } from '../../../model/figures/catalogue.js';
import type { Reading } from '../../../model/figures/status.js';
import { isInteger, type Leaf, type Value, type XdrType } from '../../../oncrpc/index.js';
import { attempt, BindError, type BoundCall } from '../binding.js';
import { integerAt, keywordReader, ReplyError } from '../columns.js';
import { STATES } from '../vocabulary.js';
import { COLLECTION_STATES, PROCESS_FIELDS } from './vocabulary.js';

export interface BoundFigures {
  readonly read: (record: Value) => Record<string, Reading>;
  /** Why a figure can never be read through this IDL. */
  readonly unbound: readonly string[];
}

const NOT_COLLECTED: Reading = { kind: 'notCollected' };

export function bindFigures(call: BoundCall, type: XdrType, entity: Entity): BoundFigures {
  const bound = FIGURES[entity].map(
    (figure) => [figure.name, attempt(() => figureReader(call, type, figure))] as const,
  );
  return {
    read: (record) =>
      Object.fromEntries(
        bound.map(([name, reader]) => [name, reader instanceof BindError ? unread(reader) : reader(record)]),
      ),
    unbound: bound.flatMap(([, reader]) => (reader instanceof BindError ? reader.message : [])),
  };
}

function unread({ message }: Error): Reading {
  return { kind: 'unread', reason: message };
}

/** Without its class's state a value could be stale, so it is not given. */
function figureReader(call: BoundCall, type: XdrType, figure: Figure): (record: Value) => Reading {
  const state = call.field(type, COLLECTION_STATES[figure.class], 'integer');
  const stateOf = keywordReader(call.protocol, state, STATES);
  const leaf = valueLeaf(call, type, figure.field);
  return (record) => {
    try {
      return stateOf(record) === 'enabled'
        ? { kind: 'value', value: integerAt(record, leaf) }
        : NOT_COLLECTED;
    } catch (error) {
      if (error instanceof ReplyError || error instanceof BindError) return unread(error);
      throw error;
    }
  };
}

/** An integer of that name, or the current value in a gauge of that name. */
function valueLeaf(call: BoundCall, type: XdrType, field: string): Leaf {
  if (call.find(type, [field])) return call.field(type, [field], 'integer');
  const leaves = call.leaves(type);
  const names = call.namesFor([field]);
  const gauge = leaves.filter(({ path }) => names.includes(path.at(-2)?.toLowerCase() ?? ''));
  if (gauge.length === 0) throw call.lacks(field, [...new Set(leaves.flatMap(({ path }) => path))]);
  const current = call.namesFor(PROCESS_FIELDS.gaugeValue);
  const [leaf, twin] = gauge.filter(({ key }) => current.includes(key));
  if (!leaf)
    throw call.lacks(
      PROCESS_FIELDS.gaugeValue[0],
      gauge.map(({ name }) => name),
    );
  if (twin || !isInteger(leaf.type)) throw call.unusable(`has no single integer ${leaf.name} in ${field}`);
  return leaf;
}
