/** One column of the catalogue on the wire: canonical text to and from what an IDL's field holds. */
import type { Column, ValueType } from '../../model/table.js';
import { canonical, numberOf } from '../../model/values.js';
import { integerOf, type Leaf, textOf, type Value, valueAt, type XdrType } from '../../oncrpc/index.js';
import { BindError, type BoundCall, type Protocol, type Shape } from './binding.js';
import { KEYWORDS, type Keywords, type Spellings, STATES } from './vocabulary.js';

/** A reply that decodes, but that we cannot take at its word. */
export class ReplyError extends Error {
  override readonly name = 'ReplyError';
}

/** Reads one field of a row. Throws a ReplyError or a BindError rather than guess. */
export type Reader = (row: Value) => string;

function shapeOf({ kind }: ValueType): Shape {
  return kind === 'text' || kind === 'time' ? 'text' : 'integer';
}

function keywordsOf({ name }: Column): Keywords {
  return KEYWORDS[name] ?? STATES;
}

export function integerAt(row: Value, leaf: Leaf): number {
  const value = integerOf(valueAt(row, leaf));
  if (value === undefined) throw new ReplyError(`the reply has no ${leaf.name}`);
  return value;
}

/** As the node spells it, without the spaces that pad a fixed field. */
export function textAt(row: Value, leaf: Leaf): string {
  const text = textOf(valueAt(row, leaf));
  if (text === undefined) throw new ReplyError(`the reply has no ${leaf.name}`);
  return text.trimEnd();
}

export function keywordReader(protocol: Protocol, leaf: Leaf, keywords: Keywords): Reader {
  const words = protocol.wordsOf(keywords);
  return (row) => {
    const value = integerAt(row, leaf);
    const word = words.get(value);
    if (word !== undefined) return word;
    // A constant that the IDL lacks is the likely cause, and its error says how to fix it.
    for (const name of Object.values(keywords)) protocol.constant(name);
    throw new ReplyError(`${leaf.name} is ${value}, which is none of ${Object.values(keywords).join(', ')}`);
  };
}

export function columnReader(call: BoundCall, row: XdrType, column: Column, names: Spellings): Reader {
  const { type } = column;
  const leaf = call.field(row, names, shapeOf(type));
  if (type.kind === 'keyword') return keywordReader(call.protocol, leaf, keywordsOf(column));
  if (type.kind === 'integer') return (value) => String(integerAt(value, leaf));
  return (value) => {
    const said = shapeOf(type) === 'text' ? textAt(value, leaf) : integerAt(value, leaf) >>> 0;
    const text = canonical(type, said);
    if (text === undefined)
      throw new ReplyError(`${leaf.name} is ${JSON.stringify(said)}, which is not understood`);
    return text;
  };
}

export function keywordValue(protocol: Protocol, keywords: Keywords, word: string): number {
  const name = Object.hasOwn(keywords, word) ? keywords[word] : undefined;
  if (name === undefined) throw new BindError(`RPC has no way to say ${JSON.stringify(word)}`);
  protocol.wordsOf(keywords);
  return protocol.constant(name);
}

/** What to send for canonical text. */
export function wireValue(protocol: Protocol, column: Column, text: string): number | string {
  const { type } = column;
  switch (type.kind) {
    case 'keyword':
      return keywordValue(protocol, keywordsOf(column), text);
    case 'text':
      // An empty string would leave the field alone.
      return text === '' ? 'NULL' : text;
    case 'time':
      return text.toUpperCase();
    default:
      return numberOf(type, text);
  }
}
