import fc from 'fast-check';
import { type Value, Variant, type XdrType } from '../../src/oncrpc/index.js';

/** Every construct of the language that rpcgen also takes. */
export const EVERYTHING_IDL = `
#define SIZE 5
enum colour { RED = 1, BLUE = -3 };
typedef struct first *first_list;
struct first { first_list next; int a; string b<9>; };
struct middle { int a; struct middle *next; char b[3]; };
struct last { hyper a; first_list inner; last *next; };
union choice switch (colour tag) { case RED: string text<>; case BLUE: void; };
union fallback switch (int tag) { case 1: case 2: last *rows; default: unsigned other; };
struct everything {
  int a; unsigned b; hyper c; unsigned hyper d; bool e; float f; double g; colour h;
  string i<SIZE>; char j[SIZE]; char k<SIZE>; opaque l[SIZE]; opaque m<>;
  int n[2]; choice o<3>; fallback p; int *q; first_list r; middle *s; last t;
};
program EVERYTHING { version ONE { everything MIRROR(everything) = 1; } = 1; } = 0x20001234;
`;

/** Any value of a type that does not hold itself, but for linked lists. */
export function valuesOf(type: XdrType): fc.Arbitrary<Value> {
  switch (type.kind) {
    case 'void':
      return fc.constant(null);
    case 'int':
      return fc.integer();
    case 'unsigned':
      return fc.integer({ min: 0, max: 2 ** 32 - 1 });
    case 'bool':
      return fc.nat(1);
    case 'hyper':
      return fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
    case 'unsignedHyper':
      return fc.bigInt(0n, 2n ** 64n - 1n);
    case 'float':
      return fc.float({ noNaN: true });
    case 'double':
      return fc.double({ noNaN: true });
    case 'string':
    case 'chars':
      return fc.string({ maxLength: Math.min(type.size, 12) });
    case 'opaque':
      return fc.uint8Array(lengths(type)).map((bytes) => Buffer.from(bytes));
    case 'array':
      return fc.array(valuesOf(type.element), lengths(type));
    case 'optional':
      return fc.option(valuesOf(type.element));
    case 'list':
      return fc.array(valuesOf(type.element), { maxLength: 3 });
    case 'struct':
      return fc.record(Object.fromEntries(type.fields.map((field) => [field.name, valuesOf(field.type)])));
    case 'union': {
      const arms = [...type.arms, ...(type.otherwise ? [[123_456, type.otherwise] as const] : [])];
      return fc.oneof(
        ...arms.map(([tag, arm]) => valuesOf(arm.type).map((value) => new Variant(tag, value))),
      );
    }
  }
}

function lengths({ fixed, size }: { fixed: boolean; size: number }) {
  return fixed ? { minLength: size, maxLength: size } : { maxLength: Math.min(size, 6) };
}
