import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expandKeyword } from '../../../src/dcl/syntax/abbreviation.js';
import { DclSyntaxError, parseCommand } from '../../../src/dcl/syntax/command.js';
import { parseProcedure } from '../../../src/dcl/syntax/procedure.js';
import {
  firstSubstitution,
  literalValue,
  parseAssignment,
  splitAtThen,
  splitPipe,
  substitute,
  SymbolTable,
} from '../../../src/dcl/syntax/symbols.js';
import { parseUtilityCommand, utilityGrammars } from '../../../src/dcl/syntax/utility-commands.js';

const seeded = { seed: 20261220, numRuns: 500 };
const noise = fc
  .array(fc.constantFrom(...'$!"\'-/=:(), \t\r\n&*;aZ1', 'F$X(', 'THEN', 'DECK'), { maxLength: 60 })
  .map((parts) => parts.join(''));

describe('a procedure', () => {
  it('is split into commands that keep the number of their first line', () => {
    const text = '$! heading\r\n$ start: a /x -  ! why\r\n   /y="b!c" ! end\r\n\r\nsome data\r\n  $ exit\r\n';
    expect(parseProcedure(text)).toEqual([
      { kind: 'command', line: 2, label: 'START', text: 'a /x    /y="b!c"' },
      { kind: 'data', line: 5, text: 'some data' },
      { kind: 'command', line: 6, text: 'exit' },
    ]);
  });

  it('does not continue a line whose hyphen is in a comment', () => {
    expect(parseProcedure('$ a ! see -\n$ b').map(({ text }) => text)).toEqual(['a', 'b']);
  });

  it('does not take an assignment for a label', () => {
    expect(parseProcedure('$ cfg:==$x')).toEqual([{ kind: 'command', line: 1, text: 'cfg:==$x' }]);
  });

  it('holds only data between DECK and EOD', () => {
    const kinds = parseProcedure('$ deck\n$ a\n$ eod\n$ b').map(({ kind, line }) => [kind, line]);
    expect(kinds).toEqual([
      ['data', 2],
      ['command', 4],
    ]);
  });

  it('marks a command that the end of the file cuts short', () => {
    expect(parseProcedure('$ a -\n')).toEqual([{ kind: 'command', line: 1, text: 'a', unfinished: true }]);
  });
});

describe('a command', () => {
  it('is upper-cased outside quotes only', () => {
    expect(parseCommand('set coll /name = "Or""ders"x/node=(a, b)/log/at:dka0:[x]y.dat')).toEqual({
      verb: 'SET',
      parameters: ['COLL'],
      qualifiers: [
        { name: 'NAME', values: ['Or"dersX'] },
        { name: 'NODE', values: ['A', 'B'] },
        { name: 'LOG', values: [] },
        { name: 'AT', values: ['DKA0:[X]Y.DAT'] },
      ],
    });
  });

  it.each(['a /b="c', 'a /b=', 'a /b=(c', 'a //b', 'a /b=c,'])('is refused when malformed: %s', (text) => {
    expect(() => parseCommand(text)).toThrow(DclSyntaxError);
  });

  it('gives back any quoted value', () => {
    fc.assert(
      fc.property(fc.string(), (value) => {
        const [line] = parseProcedure(`$ a/b="${value.replaceAll('"', '""')}" ! note`);
        expect(parseCommand(line.text).qualifiers).toEqual([{ name: 'B', values: [value] }]);
      }),
      seeded,
    );
  });

  it('prefers an exact keyword to a longer one, and refuses an ambiguous one', () => {
    const keywords = ['NODE', 'NODE_NAME'];
    expect(['node', 'NODE_', 'NO', ''].map((typed) => expandKeyword(typed, keywords))).toEqual([
      'NODE',
      'NODE_NAME',
      undefined,
      undefined,
    ]);
  });

  it('of a utility has its abbreviations spelt out', () => {
    const { ACMSCFG } = utilityGrammars(['max_logins', 'max_agents']);
    expect(parseUtilityCommand('se par/max_l=3', ACMSCFG)).toEqual({
      verb: 'SET',
      object: 'PARAMETER',
      qualifiers: new Map([['MAX_LOGINS', '3']]),
    });
    expect(() => parseUtilityCommand('set par/max=3', ACMSCFG)).toThrow('MAX_LOGINS, MAX_AGENTS');
    expect(parseUtilityCommand('set trap/max=0', ACMSCFG).qualifiers).toEqual(new Map([['TRAP_MAX', '0']]));
    expect(() => parseUtilityCommand('set trap x', ACMSCFG)).toThrow('X is one word too many');
  });
});

describe('symbols', () => {
  it('are substituted after one apostrophe outside quotes and two inside', () => {
    expect(substitute(`'a' "it's ''b' 'c'" 'F$X("(")'`, (name) => `<${name}>`)).toBe(
      `<a> "it's <b> 'c'" <F$X("(")>`,
    );
  });

  it.each([
    ["/a='n'", 'n'],
    [`/a="''n'"`, 'n'],
    ['/a=&n', 'n'],
    [`/a="it's &n"`, undefined],
  ])('are detected in %s', (text, name) => {
    expect(firstSubstitution(text)).toBe(name);
  });

  it('can be abbreviated up to the asterisk of their assignment', () => {
    const assignment = parseAssignment('mg*rcmd :== $sys$system:x  "a b"');
    const table = new SymbolTable();
    table.set(assignment, literalValue(assignment.value));
    expect(['m', 'mg', 'MGRCMD'].map((name) => table.get(name))).toEqual([
      undefined,
      '$SYS$SYSTEM:X a b',
      '$SYS$SYSTEM:X a b',
    ]);
  });
});

it('THEN and the separators of PIPE count only outside quotes', () => {
  expect(splitAtThen('a .eqs. "then" then $ b')).toEqual({ condition: 'a .eqs. "then"', command: 'b' });
  expect(splitPipe('a " ; " x;1 "y" && b "c" ; d')).toEqual([
    { after: ';', command: 'a " ; " x;1 "y"' },
    { after: '&&', command: 'b "c"' },
    { after: ';', command: 'd' },
  ]);
});

function readAll(source) {
  for (const { text } of parseProcedure(source)) {
    [firstSubstitution, literalValue, parseAssignment, splitAtThen, splitPipe].forEach((read) => read(text));
    try {
      parseCommand(text);
    } catch (error) {
      expect(error).toBeInstanceOf(DclSyntaxError);
    }
  }
}

it('any text ends in a result or a syntax error', () => {
  fc.assert(fc.property(noise, readAll), seeded);
});

it.each(['"', ' ', "'", '-\n', "'F$(", 'a', '/a', '$'])('200,000 of %j in a row are read', (piece) => {
  readAll(`$ x${piece.repeat(200_000)}y`);
});
