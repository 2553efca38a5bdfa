import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseIdl } from '../../src/oncrpc/idl/parse.js';
import {
  build,
  buildVariant,
  encode,
  flatten,
  integerOf,
  textOf,
  type Value,
  Variant,
  XdrError,
} from '../../src/oncrpc/index.js';
import { decode } from '../../src/oncrpc/xdr/decode.js';
import { EVERYTHING_IDL, valuesOf } from '../support/xdr-values.js';

const typeOf = (text: string) => parseIdl(text, 'a.x').type('t');
const words = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer).swap32();
const everything = parseIdl(EVERYTHING_IDL, 'everything.x').type('everything');

describe('the wire form', () => {
  const nodes = [
    { a: 11, b: 12 },
    { a: 21, b: 22 },
  ];

  it.each<[string, Value, Buffer]>([
    ['typedef char t[3];', 'AB', words(65, 66, 0)],
    ['typedef string t<>;', 'ABCDE', words(5, 0x41424344, 0x45000000)],
    ['typedef opaque t[2];', Buffer.from([1, 2]), words(0x01020000)],
    ['typedef hyper t;', -2n, words(-1, -2)],
    ['typedef int *t;', null, words(0)],
    ['union t switch (int s) { case 1: case 2: int a; default: void; };', new Variant(2, 9), words(2, 9)],
    ['typedef n *t; struct n { int a; int b; t next; };', nodes, words(1, 11, 12, 1, 21, 22, 0)],
    ['typedef n *t; struct n { int a; t next; int b; };', nodes, words(1, 11, 1, 21, 0, 22, 12)],
    ['typedef n *t; struct n { t next; int a; int b; };', nodes, words(1, 1, 0, 21, 22, 11, 12)],
  ])('of %s is as RFC 4506 and rpcgen have it', (idl, value, bytes) => {
    expect(encode(typeOf(idl), value)).toEqual(bytes);
    expect(decode(typeOf(idl), bytes)).toEqual(value);
  });

  it.each(['int a; t next;', 't next; int a;'])('of a list of { %s } can be 100,000 nodes long', (fields) => {
    const type = typeOf(`typedef n *t; struct n { ${fields} };`);
    const list = Array.from({ length: 100_000 }, (_, a) => ({ a }));
    const back = decode(type, encode(type, list)) as typeof list;
    expect(back).toHaveLength(list.length);
    expect(back.every(({ a }, index) => a === index)).toBe(true);
  });
});

describe('decoding', () => {
  it.each([
    ['typedef int t;', words(1, 2), '4 bytes are left over'],
    ['typedef hyper t;', words(1), 'ends too soon'],
    ['typedef string t<>;', words(-1), 'ends too soon'],
    ['typedef int t<>;', words(0x7fffffff, 1), 'ends too soon'],
    ['typedef string t<2>;', words(3, 0x41414100), 'over the limit of 2'],
    ['typedef string t<>;', words(1, 0x41000001), 'padding'],
    ['typedef int *t;', words(2, 0), 'only 0 or 1'],
    ['union t switch (int s) { case 1: void; };', words(5), 'no arm for 5'],
    ['typedef opaque e[0]; typedef e t<>;', words(2, 0), 'no size'],
    ['struct t { t *left; t *right; };', words(...Array(5000).fill(1)), 'nested more than'],
  ])('refuses bad bytes for %s', (idl, bytes, message) => {
    expect(() => decode(typeOf(idl), bytes)).toThrow(XdrError);
    expect(() => decode(typeOf(idl), bytes)).toThrow(message);
  });
});

describe('encoding', () => {
  it.each<[string, Value, string]>([
    ['string x<2>', 'abc', 'x must be at most 2 characters long, not 3'],
    ['char x[2]', 'abc', 'x must be at most 2'],
    ['string x<>', '€', 'x must be 8-bit text'],
    ['int x', 2 ** 32, 'x must be a 32-bit integer'],
    ['int x', 1.5, 'x must be a 32-bit integer'],
    ['int x[2]', [1], 'x must be an array of 2'],
  ])('refuses to squeeze a value into %s', (field, x, message) => {
    expect(() => encode(typeOf(`struct t { ${field}; };`), { x })).toThrow(message);
  });
});

describe('by name', () => {
  const type = typeOf(`struct in { unsigned Count; char a[4]; opaque b[4]; string c<>; int constructor; };
    struct t { int id; in inner; };`);

  it('fills fields through nested structs, and gives the others the blank', () => {
    const fields = flatten(decode(type, encode(type, build(type, { id: 7, a: 'x', b: 'y', c: 'z' }, -1))));
    expect(['id', 'count', 'constructor'].map((name) => integerOf(fields.get(name)))).toEqual([7, -1, -1]);
    expect(['a', 'b', 'c'].map((name) => textOf(fields.get(name)))).toEqual(['x', 'y', 'z']);
  });

  it('builds the arm that a tag selects, or the bare tag', () => {
    const union = typeOf(
      'struct r { int v; }; union t switch (int s) { case 0: int rc; default: r rows[2]; };',
    );
    expect(buildVariant(union, 0, 5)).toEqual(new Variant(0, 5));
    expect(buildVariant(union, 1, [{ v: 3 }])).toEqual(new Variant(1, [{ v: 3 }, { v: 0 }]));
    expect(buildVariant({ kind: 'int' }, 4, 5)).toBe(4);
  });
});

describe('generated input', () => {
  it('decodes to what was encoded', () => {
    fc.assert(
      fc.property(valuesOf(everything), (value) => {
        expect(decode(everything, encode(everything, value))).toEqual(value);
      }),
      { seed: 3, numRuns: 200 },
    );
  });

  it('never decodes when cut short, and ends in a value or an XdrError when damaged', () => {
    fc.assert(
      fc.property(valuesOf(everything), fc.nat(), fc.nat(255), (value, position, byte) => {
        const bytes = encode(everything, value);
        const at = position % bytes.length;
        expect(() => decode(everything, bytes.subarray(0, at))).toThrow(XdrError);
        bytes[at] = byte;
        try {
          decode(everything, bytes);
        } catch (error) {
          expect(error).toBeInstanceOf(XdrError);
        }
      }),
      { seed: 4, numRuns: 400 },
    );
  });
});
