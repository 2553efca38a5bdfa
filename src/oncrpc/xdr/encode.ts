import xdr, { type Writer } from '@stellar/js-xdr';
import { compiledOnce } from './compile.js';
import {
  type ArrayType,
  armOf,
  type BytesType,
  type Field,
  isStruct,
  type ListType,
  type Value,
  Variant,
  XdrError,
  type XdrType,
} from './types.js';

type Encoder = (writer: Writer, value: Value | undefined, name: string) => void;

/** Most messages fit, and a buffer this small comes from Node's pool. */
const INITIAL_BYTES = 1024;

export function newWriter(): Writer {
  return new xdr.XdrWriter(INITIAL_BYTES);
}

/** Throws an XdrError that names the field which does not fit. Nothing is ever cut short to make it fit. */
export function encodeInto(writer: Writer, type: XdrType, value: Value): void {
  encoderOf(type)(writer, value, 'the value');
}

export function encode(type: XdrType, value: Value): Buffer {
  const writer = newWriter();
  encodeInto(writer, type, value);
  return writer.finalize();
}

const encoderOf = compiledOnce((type): Encoder => {
  switch (type.kind) {
    case 'void':
      return () => undefined;
    case 'int':
    case 'unsigned':
      return (writer, value, name) => writer.writeInt32BE(word(value, name));
    case 'bool':
      return (writer, value, name) => writer.writeInt32BE(Number(word(value, name) !== 0));
    case 'hyper':
    case 'unsignedHyper':
      return (writer, value, name) => writer.writeBigInt64BE(doubleWord(value, name));
    case 'float':
      return (writer, value, name) => writer.writeFloatBE(real(value, name));
    case 'double':
      return (writer, value, name) => writer.writeDoubleBE(real(value, name));
    case 'string':
    case 'opaque':
    case 'chars':
      return bytesEncoder(type);
    case 'array':
      return arrayEncoder(type);
    case 'optional':
      return (writer, value, name) => {
        writer.writeInt32BE(Number(value !== null));
        if (value !== null) encoderOf(type.element)(writer, value, name);
      };
    case 'list':
      return listEncoder(type);
    case 'struct':
      return fieldsEncoder(type.fields);
    case 'union':
      return (writer, value, name) => {
        if (!(value instanceof Variant)) throw mismatch(name, 'a union');
        const arm = armOf(type, value.tag);
        if (!arm) throw new XdrError(`${name} has no arm for ${value.tag}`);
        writer.writeInt32BE(word(value.tag, name));
        encoderOf(arm.type)(writer, value.value, arm.name);
      };
  }
});

function mismatch(name: string, wanted: string): XdrError {
  return new XdrError(`${name} must be ${wanted}`);
}

/** As in C, signed and unsigned fields take each other's values, bit for bit. */
function word(value: Value | undefined, name: string): number {
  if (typeof value === 'number' && ((value | 0) === value || value >>> 0 === value)) return value | 0;
  throw mismatch(name, 'a 32-bit integer');
}

function doubleWord(value: Value | undefined, name: string): bigint {
  if (typeof value === 'bigint' && value >= -(2n ** 63n) && value < 2n ** 64n)
    return BigInt.asIntN(64, value);
  throw mismatch(name, 'a 64-bit integer');
}

function real(value: Value | undefined, name: string): number {
  if (typeof value === 'number') return value;
  throw mismatch(name, 'a number');
}

function bytesOf(value: Value | undefined, name: string): Buffer {
  if (Buffer.isBuffer(value)) return value;
  if (typeof value !== 'string' || /[\u0100-\uffff]/.test(value)) throw mismatch(name, '8-bit text');
  return Buffer.from(value, 'latin1');
}

function bytesEncoder({ kind, fixed, size }: BytesType): Encoder {
  const width = kind === 'chars' ? 4 : 1;
  return (writer, value, name) => {
    const bytes = bytesOf(value, name);
    if (bytes.length > size) throw mismatch(name, `at most ${size} characters long, not ${bytes.length}`);
    if (!fixed) writer.writeUInt32BE(bytes.length);
    if (!fixed && width === 1) {
      writer.write(bytes, bytes.length);
      return;
    }
    const spread = Buffer.allocUnsafe(width * (fixed ? size : bytes.length)).fill(0);
    for (const [index, byte] of bytes.entries()) spread[width * (index + 1) - 1] = byte;
    writer.write(spread, spread.length);
  };
}

function arrayEncoder({ element, fixed, size }: ArrayType): Encoder {
  return (writer, values, name) => {
    if (!Array.isArray(values) || values.length > size || (fixed && values.length < size)) {
      throw mismatch(name, `an array of ${fixed ? '' : 'at most '}${size}`);
    }
    if (!fixed) writer.writeUInt32BE(values.length);
    const writeElement = encoderOf(element);
    for (const value of values) writeElement(writer, value, name);
  };
}

/** Compiles on first use, since a field's type may lead back to the struct that holds it. */
function fieldsEncoder(fields: readonly Field[]): Encoder {
  let steps: { name: string; write: Encoder }[] | undefined;
  return (writer, value, owner) => {
    if (!isStruct(value)) throw mismatch(owner, 'a struct');
    steps ??= fields.map(({ name, type }) => ({ name, write: encoderOf(type) }));
    for (const { name, write } of steps) write(writer, value[name], name);
  };
}

function listEncoder({ element, nextAt }: ListType): Encoder {
  const writeHead = fieldsEncoder(element.fields.slice(0, nextAt));
  const writeTail = fieldsEncoder(element.fields.slice(nextAt));
  return (writer, nodes, name) => {
    if (!Array.isArray(nodes)) throw mismatch(name, 'a list');
    for (const node of nodes) {
      writer.writeInt32BE(1);
      writeHead(writer, node, name);
    }
    writer.writeInt32BE(0);
    for (const node of nodes.toReversed()) writeTail(writer, node, name);
  };
}
