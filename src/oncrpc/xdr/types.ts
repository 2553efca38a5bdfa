/** An XDR type with every name looked up. Typedefs are gone, and enums are plain integers. */
export type XdrType =
  | { readonly kind: 'void' | 'int' | 'unsigned' | 'bool' | 'hyper' | 'unsignedHyper' | 'float' | 'double' }
  | BytesType
  | ArrayType
  | OptionalType
  | ListType
  | StructType
  | UnionType;

export interface BytesType {
  /** `chars` is an array of `char`: text at four bytes a character. */
  readonly kind: 'string' | 'opaque' | 'chars';
  readonly fixed: boolean;
  /** The length if `fixed`, otherwise the most that is allowed. */
  readonly size: number;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: XdrType;
  readonly fixed: boolean;
  readonly size: number;
}

interface OptionalType {
  readonly kind: 'optional';
  readonly element: XdrType;
}

/** A pointer to a struct that has one pointer to its own kind. Its value is an array of the nodes. */
export interface ListType {
  readonly kind: 'list';
  /** A node without its next pointer. */
  readonly element: StructType;
  /** How many of the node's fields come before the next pointer. */
  readonly nextAt: number;
}

export interface Field {
  readonly name: string;
  /** The name in lower case, by which it is looked up. */
  readonly key: string;
  readonly type: XdrType;
}

export interface StructType {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
}

export interface UnionType {
  readonly kind: 'union';
  /** By tag, as a signed 32-bit integer. */
  readonly arms: ReadonlyMap<number, Field>;
  readonly otherwise: Field | undefined;
}

/** Integers, enums and booleans are numbers; `string` and `char[]` are strings; void and a null pointer are null. */
export type Value = number | bigint | string | Buffer | null | Value[] | Struct | Variant;

export interface Struct {
  [field: string]: Value;
}

/** The value of a union. */
export class Variant {
  constructor(
    readonly tag: number,
    readonly value: Value,
  ) {}
}

export function isStruct(value: Value | undefined): value is Struct {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof Variant) &&
    !Buffer.isBuffer(value)
  );
}

export function armOf(type: UnionType, tag: number): Field | undefined {
  return type.arms.get(tag | 0) ?? type.otherwise;
}

/** Bytes that do not fit their type, or a value that does not. */
export class XdrError extends Error {
  override readonly name = 'XdrError';
}
