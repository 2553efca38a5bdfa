import { describe, expect, it } from 'vitest';
import { compare } from '../../../src/report/drift/since.js';
import { changed, pending, reported, unread } from '../samples.js';

const row = { table: 'traps', key: 'acc/*/exists' } as const;
const field = changed({ ...row, field: 'min' });
const stray = changed({ ...row, type: 'Unexpected' });

describe('a comparison of two reports', () => {
  it.each([
    ['is unchanged though worded otherwise', [changed()], [changed({ message: 'other' })], {}, ['unchanged']],
    ['is new if the older report lacks it', [], [changed()], {}, ['new']],
    ['is mended once it is gone', [changed()], [], {}, ['mended']],
    [
      'is mended though the other layer is unread',
      [changed()],
      [unread({ layer: 'active' })],
      {},
      ['new', 'mended'],
    ],
    [
      'is new, and not mended, if it has another wrong value',
      [changed()],
      [changed({ actual: '5' })],
      {},
      ['new'],
    ],
    ['is not mended if it now waits for a restart', [pending({ type: 'Changed' })], [pending()], {}, ['new']],
    [
      'is not mended if its whole row has gone missing',
      [field],
      [changed({ ...row, type: 'Missing' })],
      {},
      ['new'],
    ],
    ['is unverified if its table is unread', [changed()], [unread()], {}, ['new', 'unverified']],
    [
      'is unverified if its field is unread',
      [changed()],
      [unread({ key: 'max_logins' })],
      {},
      ['new', 'unverified'],
    ],
    ['is unverified if its node is skipped', [changed()], [], { skipped: 'Suspended' }, ['unverified']],
    ['is unverified if findings were left out', [changed()], [], { omittedFindings: 3 }, ['unverified']],
    [
      'is unverified if its table is not audited',
      [changed()],
      [],
      { tables: { active: ['parameters'], stored: [] } },
      ['unverified'],
    ],
    [
      'is unverified if its layer is unknown',
      [changed()],
      [],
      { state: 'Unknown', layers: { stored: 'Unknown' } },
      ['unverified'],
    ],
    [
      'is unverified if its row is only no longer pruned',
      [stray],
      [{ ...stray, type: 'Unmanaged' }],
      {},
      [undefined, 'unverified'],
    ],
  ])('finds that a finding %s', (_, before, now, parts, changes) => {
    const { findings, former } = compare(reported('a', now, parts).report, reported('a', before).report);
    expect([...findings, ...former].map(({ change }) => change)).toEqual(changes);
  });

  it('fixes nothing on a node that is gone', () => {
    expect(compare(undefined, reported('a', [changed()]).report).former).toMatchObject([
      { change: 'unverified', message: 'may still be so: the node is not in this report' },
    ]);
  });
});
