import fc from 'fast-check';
import picocolors from 'picocolors';
import { describe, expect, it } from 'vitest';
import { columns } from '../../../src/report/formats/columns.js';
import { titledColumns } from '../../../src/report/formats/titled-columns.js';
import { wrap } from '../../../src/report/formats/wrap.js';

describe('columns', () => {
  it('gives colour no room, and leaves out an empty column', () => {
    const red = '\x1b[31mab\x1b[39m';
    expect(
      columns([
        ['', red, 'x'],
        ['', 'abcd', 'y'],
      ]),
    ).toEqual([`${red}    x`, 'abcd  y']);
  });

  it('lets one very long cell push only its own row', () => {
    const long = 'a'.repeat(200);
    expect(
      columns([
        [long, 'x'],
        ['abc', 'y'],
      ]),
    ).toEqual([`${long}  x`, 'abc  y']);
  });
});

const at = (width) => ({ ...picocolors.createColors(false), width });

describe('in a narrow terminal', () => {
  it('moves the cells that do not fit to the next line', () => {
    const row = ['Changed', 'collections exc/ORDERS/runtime', 'is 20, declared 30', 'from base'];
    expect(columns([row], at(44))).toEqual([
      'Changed  collections exc/ORDERS/runtime',
      '    is 20, declared 30  from base',
    ]);
  });

  it('wraps a closing sentence where it stands', () => {
    expect(columns([['ok', 'the node answered on the port that the portmapper gave']], at(40))).toEqual([
      'ok  the node answered on the port that',
      '    the portmapper gave',
    ]);
  });

  it('keeps a cell under its title after a name that is too long for its column', () => {
    const short = Array.from({ length: 4 }, () => ['state', 'on', 'off']);
    const rows = [['row', 'active', 'stored'], ['server/ORDER_ENTRY.UPDATE/pool', 'yes', 'no'], ...short];
    expect(titledColumns(rows, at(36)).slice(0, 4)).toEqual([
      'row    active  stored',
      'server/ORDER_ENTRY.UPDATE/pool',
      '       yes     no',
      'state  on      off',
    ]);
  });

  it('gives its title to a value that has to leave its column', () => {
    const short = Array.from({ length: 4 }, () => ['state', 'on', 'off']);
    const rows = [['row', 'active', 'stored'], ['file', 'A', 'DKA0:[ACMS]SNAPSHOT.DAT'], ...short];
    expect(titledColumns(rows, at(36)).slice(1, 3)).toEqual([
      'file   A',
      '     stored: DKA0:[ACMS]SNAPSHOT.DAT',
    ]);
  });

  it('goes on in a second table, with the keys again, when the columns are too many', () => {
    const rows = [
      ['setting', 'orders1', 'orders2', 'orders3'],
      ['slots', '1', '2', '3'],
    ];
    expect(titledColumns(rows, at(26))).toEqual([
      'setting  orders1  orders2',
      'slots    1        2',
      '',
      'setting  orders3',
      'slots    3',
    ]);
  });

  it('gives a long name no line of its own where a second table is needed anyway', () => {
    const rows = [
      ['node', 'terminals', 'servers', 'failures'],
      ['orders-frankfurt', '1', '2', '3'],
    ];
    expect(titledColumns(rows, at(36))[1]).toBe('orders-frankfurt  1          2');
  });

  it('ends a colour with each line, and gives a wide character two places', () => {
    expect(wrap('\x1b[31m東京 東京 ab\x1b[39m', 8)).toEqual([
      '\x1b[31m東京\x1b[0m',
      '\x1b[31m東京 ab\x1b[39m\x1b[0m',
    ]);
  });

  it.each([
    ['columns', columns],
    ['titledColumns', titledColumns],
  ])('%s loses no word and cuts none, and no line is too long', (_, layOut) => {
    const cell = fc.array(fc.stringMatching(/^[a-z]{1,30}$/), { maxLength: 6 }).map((all) => all.join(' '));
    const tables = fc
      .integer({ min: 1, max: 8 })
      .chain((size) => fc.array(fc.array(cell, { minLength: size, maxLength: size }), { minLength: 1 }));
    const wordsOf = (texts) =>
      texts
        .join(' ')
        .match(/[a-z]+/g)
        ?.sort() ?? [];
    fc.assert(
      fc.property(tables, fc.integer({ min: 40, max: 132 }), (rows, width) => {
        const lines = layOut([rows[0].map((_, index) => `T${index}`), ...rows], at(width), 0);
        expect(wordsOf(lines)).toEqual(wordsOf(rows.flat()));
        expect(lines.filter((line) => line.length > width)).toEqual([]);
      }),
      { seed: 80, numRuns: 200 },
    );
  });
});
