import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseIdl } from '../../src/oncrpc/idl/parse.js';
import { MAX_IDL_SIZE } from '../../src/oncrpc/idl/preprocess.js';
import { build, encode, findProcedure, IdlError, loadIdl } from '../../src/oncrpc/index.js';
import { SITE_IDL } from '../support/fleet.js';

const parse = (text: string) => parseIdl(text, 'a.x');

function resolveAll(text: string) {
  const idl = parse(text);
  return [
    ...idl.typeNames.map((name) => idl.type(name)),
    ...idl.procedures.flatMap((p) => [p.argument, p.result]),
  ];
}

describe('constants', () => {
  it.each([
    ['const X = 0x1F;', 31],
    ['const X = 017;', 15],
    ['const X = -2;', -2],
    ['enum e { A = 5, B, X, };', 7],
    ['const X = Y; const Y = 3;', 3],
    ['#define X (1 << 4 | 2 * 3)', 22],
    ['#define A$B 2\n#define X \\\n A$B + 1 /* a\n comment */', 3],
    ['%#define X 9', 9],
    ['#define X 1\n#undef X', undefined],
    ['#define X "text"', undefined],
    ['#define X Y\n#define Y X', undefined],
    ['#ifdef NO\nconst X = 1;\n#elif 2 > 1 && !defined NO\nconst X = 2;\n#else\nconst X = 3;\n#endif', 2],
    ["#if 0\n#if 1\nit's junk\n#else\nconst X = 1;\n#endif\n#else\nconst X = 4;\n#endif", 4],
    ['\uFEFF%/* open\r\n% */\r\nconst X = 6; // six\r\n\x1a', 6],
    ['/*\n#define X 1\n%*/ const X = 8;', 8],
  ])('in %j, X is %s', (text, value) => {
    expect(parse(text).constant('X')).toBe(value);
  });

  it('takes macros from the caller', () => {
    expect(parseIdl('#ifdef VMS\nconst X = VMS;\n#endif', 'a.x', { defines: { VMS: 7 } }).constant('X')).toBe(
      7,
    );
  });
});

describe('types', () => {
  it('reads bare unsigned, and the long spellings of integers', () => {
    const type = parse('struct s { unsigned a; unsigned long int b; short c; unsigned hyper d; };').type('s');
    expect(type).toMatchObject({
      fields: ['unsigned', 'unsigned', 'int', 'unsignedHyper'].map((kind) => ({ type: { kind } })),
    });
  });

  it.each([
    'struct n { int v; struct n *next; }; typedef n *list;',
    'typedef struct n *list; struct n { int v; list next; };',
    'typedef struct n m; typedef m *list; struct n { int v; m *next; }; typedef struct n n;',
  ])('sees a linked list in %j', (text) => {
    expect(parse(text).type('list')).toMatchObject({ kind: 'list', nextAt: 1 });
  });

  it('minds an undefined type only when it is used, and every time', () => {
    const idl = parse('struct bad { int a;\n missing b; }; struct good { int a; };');
    expect(() => idl.type('bad')).toThrow('a.x:2: the type missing is not defined');
    expect(() => idl.type('bad')).toThrow('a.x:2');
    expect(idl.type('good').kind).toBe('struct');
  });
});

describe('findProcedure', () => {
  const idl = parse(`program P {
    version A { int GET(void) = 1; int OLD(void) = 2; int Put_2(int) = 3; } = 1;
    version B { int GET(void) = 7; } = 2;
  } = 9;`);

  it.each([
    ['get_1', 1, 1],
    ['GET_2', 2, 7],
    ['GET', 2, 7],
    ['PUT_2', 1, 3],
    ['PUT', 1, 3],
    ['OLD_2', 1, 2],
  ])('finds %s in version %i as number %i', (name, version, number) => {
    expect(findProcedure(idl, name)).toMatchObject({ program: 9, version, number });
  });

  it('finds nothing for a part of a name', () => {
    expect(findProcedure(idl, 'GE')).toBeUndefined();
  });
});

describe('a faulty IDL', () => {
  const doubling = Array.from({ length: 40 }, (_, i) => `#define M${i + 1} M${i} M${i}`).join('\n');

  it.each([
    ['struct s {\r\n int a\r\n};', 'a.x:3: expected ";", but found "}"'],
    ['\n/* open', 'a.x:2: this comment is never closed'],
    ['\n#ifdef A\n', 'a.x:2: this condition has no #endif'],
    ['#endif', 'a.x:1: #endif has no #if'],
    ['#error wrong version', 'wrong version'],
    ['#include "b.x"', 'cannot follow #include'],
    ['#define F(x) x\nconst A = F(1);', 'a.x:2: F is a macro with parameters'],
    ['const A = 1;\nconst A = 2;', 'a.x:2: A is defined twice'],
    ['const A = 09;', 'not a decimal, octal or hexadecimal number'],
    ['struct s { int a; int a; };', 'a is defined twice'],
    ['struct s { int __proto__; };', 'expected a name'],
    ['struct s { s inner; };', 'holds itself'],
    ['typedef a b; typedef b a;', 'holds itself'],
    ['struct s { int a[1/0]; };', 'not a 32-bit integer'],
    ['typedef int a[1000]; typedef a b[1000];', 'more than 1048576 bytes'],
    ['union u switch (int t) { case 1: int a; case 1: int b; };', 'already has an arm for 1'],
    [
      'program P { version V { int A(int) = 1; int B(int) = 1; } = 1; } = 1;',
      'B has the same number, 1, as A',
    ],
    [`const A = ${'('.repeat(10_000)}1;`, 'nested more than 64 levels'],
    [`struct s { ${'struct { '.repeat(10_000)}`, 'nested more than 64 levels'],
    [`${doubling}\nM40`, 'expands to more than'],
    [' '.repeat(MAX_IDL_SIZE + 1), 'larger than'],
  ])('is refused with its place and its cause (%#)', (text, message) => {
    expect(() => resolveAll(text)).toThrow(IdlError);
    expect(() => resolveAll(text)).toThrow(message);
  });

  it('names the included file that holds the fault, and stops an include that loops', () => {
    const folder = mkdtempSync(join(tmpdir(), 'idl-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const files = { a: '#include <rpc/rpc.h>\n#include "b.x"', b: '\n\nconst;', c: '#include "c.x"' };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, `${name}.x`), text);
    expect(() => loadIdl(join(folder, 'a.x'))).toThrow(/b\.x:3: expected/);
    expect(() => loadIdl(join(folder, 'c.x'))).toThrow('without end');
    expect(() => loadIdl(join(folder, 'd.x'))).toThrow('no such file');
    expect(() => loadIdl(folder)).toThrow('not a file');
  });
});

describe('generated input', () => {
  function endsWell(text: string) {
    try {
      for (const type of resolveAll(text)) if (type.kind === 'list') encode(type, build(type));
    } catch (error) {
      expect(error).toBeInstanceOf(IdlError);
      expect((error as Error).message).toMatch(/^a\.x:\d+: /);
    }
  }

  it('made of the words of the language ends in a result or an IdlError', () => {
    const words =
      'struct union enum typedef const program version switch case default void int char string opaque unsigned a b 0 1 -1 { } ( ) [ ] < > * ; : , = /* */ " \\ % \n#define \n#if \n#else \n#endif \n';
    const soup = fc.array(fc.constantFrom(...words.split(' ')), { maxLength: 40 });
    fc.assert(
      fc.property(soup, (tokens) => endsWell(tokens.join(' '))),
      { seed: 1, numRuns: 2000 },
    );
  });

  it('made by damaging a whole IDL ends in a result or an IdlError', () => {
    const text = readFileSync(SITE_IDL, 'latin1');
    const damage = fc.tuple(fc.nat(text.length), fc.nat(30), fc.string({ maxLength: 3 }));
    fc.assert(
      fc.property(damage, ([at, cut, insert]) => endsWell(text.slice(0, at) + insert + text.slice(at + cut))),
      { seed: 2, numRuns: 60 },
    );
  });
});
