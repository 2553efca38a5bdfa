import { describe, expect, it } from 'vitest';
import { columns } from '../../../src/report/formats/columns.js';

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
