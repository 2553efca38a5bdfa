import xdr, { type Reader } from '@stellar/js-xdr';
import { compiledOnce, MAX_VALUE_DEPTH } from './compile.js';
import {
  type ArrayType,
  armOf,
  type BytesType,
  type Field,
  type ListType,
  type Struct,
  type UnionType,
  type Value,
  Variant,
  XdrError,
  type XdrType,
} from './types.js';

type Decoder = (reader: Reader, depth: number) => Value;

/** Decodes all of `bytes`. Throws an XdrError if they are too few, too many or out of bounds. */
export function decode(type: XdrType, bytes: Buffer): Value {
  return reading(bytes, (reader) => {
    const value = decoderOf(type)(reader, 0);
    const left = reader.remainingBytes();
    if (left > 0) throw new XdrError(`${left} bytes are left over`);
    return value;
  });
}

/** Runs `read` on a reader of `bytes`, and reports the reader's own complaints as an XdrError. */
export function reading<T>(bytes: Buffer, read: (reader: Reader) => T): T {
  const reader = new xdr.XdrReader(bytes);
  try {
    return read(reader);
  } catch (error) {
    if (!(error instanceof TypeError) || !error.message.startsWith('XDR Read Error')) throw error;
    throw new XdrError(reader.remainingBytes() < 0 ? 'the data ends too soon' : 'the padding is not zero');
  }
}

/** Reads a count, and refuses one that the bytes at hand cannot back before anything is allocated for it. */
export function readCount(reader: Reader, most: number, fixed = false): number {
  const count = fixed ? most : reader.readUInt32BE();
  if (count > most) throw new XdrError(`a length of ${count} is over the limit of ${most}`);
  if (count > reader.remainingBytes()) throw new XdrError('the data ends too soon');
  return count;
}

const decoderOf = compiledOnce((type): Decoder => {
  switch (type.kind) {
    case 'void':
      return () => null;
    case 'int':
      return (reader) => reader.readInt32BE();
    case 'unsigned':
      return (reader) => reader.readUInt32BE();
    case 'bool':
      return (reader) => Number(readFlag(reader));
    case 'hyper':
      return (reader) => reader.readBigInt64BE();
    case 'unsignedHyper':
      return (reader) => reader.readBigUInt64BE();
    case 'float':
      return (reader) => reader.readFloatBE();
    case 'double':
      return (reader) => reader.readDoubleBE();
    case 'string':
      return (reader) => reader.read(readCount(reader, type.size)).toString('latin1');
    case 'opaque':
      return (reader) => Buffer.from(reader.read(readCount(reader, type.size, type.fixed)));
    case 'chars':
      return (reader) => readChars(reader, type);
    case 'array':
      return arrayDecoder(type);
    case 'optional':
      return (reader, depth) => (readFlag(reader) ? decoderOf(type.element)(reader, deeper(depth)) : null);
    case 'list':
      return listDecoder(type);
    case 'struct': {
      const readFields = fieldsDecoder(type.fields);
      return (reader, depth) => readFields(reader, deeper(depth), {});
    }
    case 'union':
      return unionDecoder(type);
  }
});

function deeper(depth: number): number {
  if (depth >= MAX_VALUE_DEPTH) throw new XdrError(`the data is nested more than ${MAX_VALUE_DEPTH} deep`);
  return depth + 1;
}

function readFlag(reader: Reader): boolean {
  const flag = reader.readUInt32BE();
  if (flag > 1) throw new XdrError(`${flag} stands where only 0 or 1 can`);
  return flag === 1;
}

/** As in C, the text ends at the first NUL. */
function readChars(reader: Reader, { size, fixed }: BytesType): string {
  const words = reader.read(4 * readCount(reader, size, fixed));
  let text = '';
  for (let at = 3; words[at]; at += 4) text += String.fromCharCode(words.readUInt8(at));
  return text;
}

function arrayDecoder({ element, size, fixed }: ArrayType): Decoder {
  return (reader, depth) => {
    const readElement = decoderOf(element);
    const values: Value[] = [];
    for (let left = readCount(reader, size, fixed); left > 0; left--) {
      const before = reader.remainingBytes();
      values.push(readElement(reader, deeper(depth)));
      if (reader.remainingBytes() === before) throw new XdrError('an array holds elements of no size');
    }
    return values;
  };
}

/** Compiles on first use, since a field's type may lead back to the struct that holds it. */
function fieldsDecoder(fields: readonly Field[]): (reader: Reader, depth: number, into: Struct) => Struct {
  let steps: { name: string; read: Decoder }[] | undefined;
  return (reader, depth, into) => {
    steps ??= fields.map(({ name, type }) => ({ name, read: decoderOf(type) }));
    for (const { name, read } of steps) into[name] = read(reader, depth);
    return into;
  };
}

/** Fields before the next pointer come first node first; those after it follow the list's end, last node first. */
function listDecoder({ element, nextAt }: ListType): Decoder {
  const readHead = fieldsDecoder(element.fields.slice(0, nextAt));
  const readTail = fieldsDecoder(element.fields.slice(nextAt));
  return (reader, depth) => {
    const nodes: Struct[] = [];
    while (readFlag(reader)) nodes.push(readHead(reader, deeper(depth), {}));
    for (const node of nodes.toReversed()) readTail(reader, deeper(depth), node);
    return nodes;
  };
}

function unionDecoder(type: UnionType): Decoder {
  return (reader, depth) => {
    const tag = reader.readInt32BE();
    const arm = armOf(type, tag);
    if (!arm) throw new XdrError(`the union has no arm for ${tag}`);
    return new Variant(tag, decoderOf(arm.type)(reader, deeper(depth)));
  };
}
