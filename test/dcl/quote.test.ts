import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { comment, continuationLines, DclQuotingError, qualifier, quote } from '../../src/dcl/quote.js';

const seeded = { seed: 4, numRuns: 500 };
const awkward = fc.string({ unit: fc.constantFrom(...'aZ9 "\'!-/;@&$*,()|<>'), maxLength: 30 });

describe('quoting', () => {
  it.each([
    ['ORDERS', '/NAME=ORDERS'],
    ['*', '/NAME=*'],
    ['-1', '/NAME=-1'],
    ['%X298', '/NAME=%X298'],
    ['orders', '/NAME="orders"'],
    ['A!B', '/NAME="A!B"'],
    ['A-', '/NAME="A-"'],
    ['A ; LOGOUT', '/NAME="A ; LOGOUT"'],
    ['A"B', '/NAME="A""B"'],
    ["'SYM'", `/NAME="'SYM'"`],
    ['', '/NAME=""'],
  ])('writes the value %j as %s', (value, expected) => {
    expect(qualifier('NAME', value)).toBe(expected);
  });

  it.each(["''SYM'", 'A\rLOGOUT', 'A\nB', 'A\0', '\x19', 'é', 'A'.repeat(250)])('refuses %j', (value) => {
    expect(() => qualifier('NAME', value)).toThrow(DclQuotingError);
  });

  it('refuses a qualifier name that is more than a name', () => {
    expect(() => qualifier('A/B', '1')).toThrow(/not the name of a qualifier/);
  });

  it('gives one string that reads back as the text, or refuses', () => {
    fc.assert(
      fc.property(awkward, (text) => {
        if (text.includes("''")) expect(() => quote(text)).toThrow(/substitutes a symbol/);
        else expect(/^"((?:[^"]|"")*)"$/.exec(quote(text))[1].replaceAll('""', '"')).toBe(text);
      }),
      seeded,
    );
  });

  it('keeps any text inside a comment of one line', () => {
    fc.assert(
      fc.property(fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 300, size: 'max' })), (text) => {
        expect(comment(text)).toMatch(/^\$![ -&(-~]{0,253}(?<!-)$/);
      }),
      seeded,
    );
  });
});

describe('continuation lines', () => {
  it('join to the command, and never break inside quotes', () => {
    const values = fc.array(awkward.filter((text) => !text.includes("''")));
    fc.assert(
      fc.property(values, (texts) => {
        const command = `ACMSCFG SET TRAP${texts.map((text) => qualifier('NAME', text)).join('')}`;
        const lines = continuationLines(command, 78);
        expect(lines.map((line) => line.replace(/-$/, '')).join('')).toBe(command);
        for (const line of lines) {
          expect(line.length).toBeLessThanOrEqual(78);
          expect(line.split('"').length % 2).toBe(1);
        }
      }),
      seeded,
    );
  });

  it.each([
    ['SHOW TIME -', /final hyphen/],
    ['WRITE "A', /left open/],
    ['A\rB', /not printable/],
    ['A '.repeat(2100), /at most 4095/],
  ])('refuse a command that DCL would misread (%#)', (command, reason) => {
    expect(() => continuationLines(command, 80)).toThrow(reason);
  });
});
