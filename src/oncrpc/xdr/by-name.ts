/**
 * Reads and builds values by field name alone. Names are in lower case, and structs within a struct are
 * seen through, so callers depend on neither the order of fields nor how they are grouped.
 */
import {
  armOf,
  type Field,
  isStruct,
  type Struct,
  type Value,
  Variant,
  XdrError,
  type XdrType,
} from './types.js';

/** What `build` makes a value from. An array fills a linked list or an array. */
export type Content = number | string | Fields | readonly Content[] | undefined;

export interface Fields {
  readonly [name: string]: Content;
}

/** Builds a value of any type. A number that `content` does not give is `blank`; text and lists are empty. */
export function build(type: XdrType, content?: Content, blank = 0): Value {
  const number = typeof content === 'number' ? content : blank;
  switch (type.kind) {
    case 'void':
      return null;
    case 'int':
    case 'unsigned':
    case 'bool':
    case 'float':
    case 'double':
      return number;
    case 'hyper':
    case 'unsignedHyper':
      return BigInt(number);
    case 'string':
    case 'chars':
    case 'opaque':
      return typeof content === 'string' ? content : '';
    case 'optional':
      return content === undefined ? null : build(type.element, content, blank);
    case 'list':
    case 'array': {
      const items = isList(content) ? content : [];
      const values = items.map((item) => build(type.element, item, blank));
      const least = type.kind === 'array' && type.fixed ? type.size : 0;
      while (values.length < least) values.push(build(type.element, undefined, blank));
      return values;
    }
    case 'struct':
      return buildStruct(type.fields, typeof content === 'object' && !isList(content) ? content : {}, blank);
    case 'union':
      throw new XdrError('a union cannot be built without its tag');
  }
}

/** Builds the arm of a union that `tag` selects. If the type is a bare integer, the tag is the whole value. */
export function buildVariant(type: XdrType, tag: number, content?: Content, blank = 0): Value {
  if (type.kind !== 'union') return build(type, tag);
  const arm = armOf(type, tag);
  if (!arm) throw new XdrError(`the union has no arm for ${tag}`);
  return new Variant(tag, build(arm.type, content, blank));
}

function isList(content: Content): content is readonly Content[] {
  return Array.isArray(content);
}

function buildStruct(fields: readonly Field[], content: Fields, blank: number): Struct {
  const struct: Struct = {};
  for (const { name, key, type } of fields) {
    const own = Object.hasOwn(content, key) ? content[key] : undefined;
    struct[name] = build(type, type.kind === 'struct' && typeof own !== 'object' ? content : own, blank);
  }
  return struct;
}

/** A field that is not itself a struct, and the names that lead to it. */
export interface Leaf extends Field {
  readonly path: readonly string[];
}

/** The fields of a struct, or of the struct behind a pointer, with those of the structs within it. */
export function leavesOf(type: XdrType, path: readonly string[] = []): Leaf[] {
  const struct = type.kind === 'optional' && path.length === 0 ? type.element : type;
  if (struct.kind !== 'struct') return [];
  return struct.fields.flatMap((field) => {
    const inner = [...path, field.name];
    return field.type.kind === 'struct' ? leavesOf(field.type, inner) : [{ ...field, path: inner }];
  });
}

export function valueAt(value: Value | undefined, { path }: Leaf): Value | undefined {
  let inner = value;
  for (const name of path) inner = isStruct(inner) ? inner[name] : undefined;
  return inner;
}

/** Every leaf of a decoded struct, by its name in lower case. */
export function flatten(value: Value | undefined, into = new Map<string, Value>()): Map<string, Value> {
  if (!isStruct(value)) return into;
  for (const [name, inner] of Object.entries(value)) {
    if (isStruct(inner)) flatten(inner, into);
    else into.set(name.toLowerCase(), inner);
  }
  return into;
}

export function isInteger({ kind }: XdrType): boolean {
  return kind === 'int' || kind === 'unsigned' || kind === 'bool';
}

export function isText({ kind }: XdrType): boolean {
  return kind === 'string' || kind === 'chars' || kind === 'opaque';
}

/** An integer as C's `int` sees it, so that -1 is -1 in an unsigned field too. */
export function integerOf(value: Value | undefined): number | undefined {
  return typeof value === 'number' ? value | 0 : undefined;
}

/** The text in a `string`, a `char[N]` or an `opaque`, up to the first NUL. */
export function textOf(value: Value | undefined): string | undefined {
  const text = Buffer.isBuffer(value) ? value.toString('latin1') : value;
  if (typeof text !== 'string') return undefined;
  const end = text.indexOf('\0');
  return end < 0 ? text : text.slice(0, end);
}
