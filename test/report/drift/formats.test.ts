import { parse } from 'csv-parse/sync';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { load } from 'js-yaml';
import { describe, expect, it } from 'vitest';
import { DRIFT_FORMATS } from '../../../src/report/drift/formats.js';
import { exitStatusOf, surveyOf } from '../../../src/report/drift/survey.js';
import { MARKED_UP, TAKEN, changed, pending, rendered, reported, unread } from '../samples.js';

const correction = {
  layer: 'active',
  table: 'parameters',
  key: 'timer_interval',
  from: '5',
  to: '30',
  time: '2027-01-04T03:00:00Z',
} as const;

const markedUp = [
  reported(
    MARKED_UP,
    [
      unread({ message: MARKED_UP }),
      changed({ key: MARKED_UP, actual: MARKED_UP, source: MARKED_UP, message: MARKED_UP }),
    ],
    { commit: MARKED_UP, refusals: [MARKED_UP], corrections: [{ ...correction, from: MARKED_UP }] },
  ),
];

function junit(xml: string) {
  expect(XMLValidator.validate(xml)).toBe(true);
  return new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' }).parse(xml).testsuites;
}

describe.each(DRIFT_FORMATS)('a drift report as %s', (format) => {
  it('says when it was taken and from which commit, though nothing was found', async () => {
    const text = await rendered(format, [reported('alpha')]);
    expect(text).toContain(TAKEN.takenAt);
    expect(text).toContain(TAKEN.commit);
  });

  it('names what was not read, skipped, refused, left out and corrected', async () => {
    const text = await rendered(format, [
      reported('alpha', [unread()]),
      reported('bravo', [], { skipped: 'Suspended' }),
      reported('charlie', [], { refusals: ['two configs disagree'] }),
      reported('delta', [changed()], { omittedFindings: 777, corrections: [correction] }),
    ]);
    const wanted = ['alpha', 'the login was refused', 'bravo', 'suspended', 'two configs disagree', '777'];
    for (const words of [...wanted, 'timer_interval', correction.time, changed().message])
      expect(text).toContain(words);
  });

  it('shows what is new, unchanged, mended and unverified', async () => {
    const since = [
      reported('alpha', [changed(), changed({ key: 'was_wrong' })], { takenAt: '2026-12-24T00:00:00Z' }),
      reported('gone', [changed({ key: 'unseen' })], { takenAt: '2026-12-24T00:00:00Z' }),
    ];
    const text = await rendered(format, [reported('alpha', [changed(), changed({ key: 'fresh' })])], {
      since,
    });
    for (const [key, change] of Object.entries({
      fresh: 'new',
      max_logins: 'unchanged',
      was_wrong: 'mended',
      unseen: 'unverified',
    })) {
      expect(text).toMatch(new RegExp(`${change}[^]{0,150}${key}|${key}.*${change}`));
    }
    expect(text).toContain('2026-12-24T00:00:00Z');
  });

  it('holds no character that steers a terminal', async () => {
    expect((await rendered(format, markedUp)).replace(/\r?\n/g, '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });
});

describe('the exit status, and the JUnit cases that fail', () => {
  it.each([
    ['in sync', [reported('a', [changed({ type: 'Unmanaged' })])], false, 0],
    ['skipped in part', [reported('a', [], { skipped: 'NothingDeclared' }), reported('b', [])], true, 0],
    ['suspended', [reported('a', [], { skipped: 'Suspended' })], true, 0],
    [
      'not checked at all',
      [reported('a', [], { skipped: 'NothingDeclared' }), reported('b', [], { skipped: 'Suspended' })],
      false,
      1,
    ],
    ['pending a restart', [reported('a', [pending()])], false, 0],
    ['pending a restart, if strict', [reported('a', [pending()])], true, 2],
    ['drifted', [reported('a', [changed()])], false, 2],
    ['drifted, with no finding to show', [reported('a', [], { state: 'Drifted' })], false, 2],
    ['drifted and unread', [reported('a', [changed()]), reported('b', [unread()])], false, 1],
    ['unknown, with no reason given', [reported('a', [], { state: 'Unknown' })], false, 1],
    ['refused', [reported('a', [], { refusals: ['no'] })], false, 1],
  ])('agree for a fleet that is %s', async (_, items, strict, status) => {
    const { errors, failures } = junit(await rendered('junit', items, { strict }));
    expect(exitStatusOf(surveyOf(items, { strict }))).toBe(status);
    expect(errors > 0 ? 1 : failures > 0 ? 2 : 0).toBe(status);
  });
});

describe('JUnit', () => {
  it('stays well formed, with marked-up text as text', async () => {
    const xml = await rendered('junit', markedUp);
    expect(junit(xml).testsuite.testcase[0].error['#text']).toContain(
      '<img src=x onerror="document.title=1"></script> ]]> &',
    );
    expect(xml).not.toContain('\uffff');
  });
});

describe('CSV', () => {
  it('has a row for each finding and for each quiet node, and keeps a negative number', async () => {
    const csv = await rendered('csv', [reported('a', [changed({ actual: '-1' }), pending()]), reported('b')]);
    expect(parse(csv, { columns: true })).toMatchObject([
      { node: 'a', state: 'Drifted', type: 'Changed', actual: '-1', desired: '30', ...TAKEN },
      { node: 'a', type: 'PendingRestart', restart: 'the Remote Manager' },
      { node: 'b', state: 'InSync', type: '', ...TAKEN },
    ]);
  });

  it.each(['=1+1', '+1+1', '-1+1', '@SUM(1)', ' =1', '\t=1', '\n=1', '＝1', 'a;=1', 'a;"=1', MARKED_UP])(
    'starts no formula with %j, whichever separator the spreadsheet expects',
    async (text) => {
      const csv = await rendered('csv', [reported('a', [changed({ actual: text, message: text })])]);
      expect(parse(csv)).toHaveLength(2);
      expect(csv.split(/[;,\t\n]/).filter((cell) => /^[\s"]*[=+\-@＝]/.test(cell))).toEqual([]);
    },
  );
});

describe('JSON and YAML', () => {
  it('hold the same list, with the items as they were and a summary of what was not read', async () => {
    const items = [reported('a', [unread()]), ...markedUp];
    const list = JSON.parse(await rendered('json', items));
    expect(load(await rendered('yaml', items))).toEqual(list);
    expect(list).toMatchObject({ apiVersion: 'acmsoperator.io/v1alpha1', kind: 'AcmsDriftReportList' });
    expect(list.items).toEqual(items);
    expect(list.summary.notRead[0]).toEqual({
      node: 'a',
      what: 'stored parameters',
      why: 'the login was refused',
    });
  });
});

describe('text', () => {
  it('shows nodes with the same findings once', async () => {
    const items = [reported('a', [changed()]), reported('b'), reported('c', [changed()])];
    expect(await rendered('text', items)).toBe(`Drift report taken 2027-01-05T09:00:00Z from commit 1a2b3c4.

Findings
  a, c (2 nodes)
    Changed  stored  parameters max_logins  is 20, declared 30  from baseline
        correct now, but reverts to 20 when the Remote Manager restarts

Every declared layer of every node was read.
3 nodes: 2 drifted, 1 in sync.
`);
  });

  it('gives the span of times and each commit of reports that were taken apart', async () => {
    const items = [reported('a'), reported('b', [], { takenAt: '2027-01-04T09:00:00Z', commit: undefined })];
    expect(await rendered('text', items)).toContain(
      'between 2027-01-04T09:00:00Z and 2027-01-05T09:00:00Z from commit 1a2b3c4, no recorded commit.',
    );
  });
});
