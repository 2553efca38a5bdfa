import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { historyText, parseHistory } from '../../../src/serve/history/format.js';
import { HISTORY_LIMITS, History } from '../../../src/serve/history/history.js';
import { TREND_LIMITS, withSample } from '../../../src/serve/history/trend.js';
import { chartHtml } from '../../../src/serve/page/chart.js';
import { DAY, HOUR, MINUTE } from '../../../src/text/duration.js';
import { changed, numbered, reported, unread } from '../../report/samples.js';

const START = Date.parse('2027-01-05T09:00:00Z');
const drifted = (amount) => ({ drifted: amount, pendingRestart: 0, unknown: 0 });

/** One report a minute. */
function after(...passes) {
  const history = new History();
  passes.forEach(([findings, parts], minute) => {
    const time = START + minute * MINUTE;
    history.note(reported('a', findings, { takenAt: new Date(time).toISOString(), ...parts }), time);
  });
  const kinds = history
    .changesOf('a')
    .map(({ kind }) => kind)
    .reverse();
  return { history, kinds, minute: (finding) => (history.firstSeen('a', finding) - START) / MINUTE };
}

describe('the history', () => {
  it.each([
    ['its table is not read', [[unread()]], ['found', 'unread', 'read']],
    ['its field is not read', [[unread({ key: 'max_logins' })]], ['found', 'unread', 'read']],
    ['the report leaves findings out', [[], { omittedFindings: 1 }], ['found']],
    ['the node is suspended', [[], { skipped: 'Suspended' }], ['found']],
  ])('keeps the first sight of a finding while %s', (_, between, expected) => {
    const { minute, kinds } = after([[changed()]], between, [[changed()]]);
    expect([minute(changed()), kinds]).toEqual([0, expected]);
  });

  it('starts again for a finding that was gone, though another table was not read', () => {
    expect(after([[changed()]], [[unread({ table: 'traps' })]], [[changed()]]).minute(changed())).toBe(2);
  });

  it('takes another value for another finding, but not another wording', () => {
    const [moved, reworded] = [changed({ actual: '21' }), changed({ message: 'other words' })];
    expect(after([[changed()]], [[moved]]).minute(moved)).toBe(1);
    expect(after([[changed()]], [[reworded]]).minute(reworded)).toBe(0);
  });

  it('holds a bounded number of findings and changes, and does not find the rest anew on each pass', () => {
    const many = numbered(HISTORY_LIMITS.findings + 5, (key) => changed({ key }));
    const { history } = after([many], [many]);
    const [{ findings, changes }] = history.remembered.nodes;
    expect([findings.length, changes.length, history.revision]).toEqual([
      HISTORY_LIMITS.findings,
      HISTORY_LIMITS.changes,
      1,
    ]);
  });

  it('counts an old node as unknown and a waiting one as nothing, and forgets one that left a week ago', () => {
    const { history } = after([[changed()]]);
    const item = reported('b', [unread()]);
    history.sample(
      [
        { item, freshness: 'old' },
        { item, freshness: 'waiting' },
      ],
      START + DAY,
    );
    expect([history.trend[0].unknown, history.remembered.nodes.length]).toEqual([1, 1]);
    history.sample([{ item, freshness: 'old' }], START + 8 * DAY);
    expect(history.remembered.nodes).toEqual([]);
  });
});

describe('the trend', () => {
  it('stays bounded and unbroken under a count that flaps, and keeps its peak', () => {
    let trend = [];
    for (let step = 0; step < 1500; step++)
      trend = withSample(trend, drifted(step === 3 ? 99 : step % 2), START + step * MINUTE);
    expect(trend).toHaveLength(TREND_LIMITS.spans);
    expect(trend.map(({ from }) => from)).toEqual([START, ...trend.slice(0, -1).map(({ to }) => to)]);
    expect(Math.max(...trend.map((span) => span.drifted))).toBe(99);
    expect(withSample(trend, drifted(0), START + 9 * DAY)).toHaveLength(1);
  });

  it('shows a time in which the server did not run as not watched, and never as no drift', () => {
    const trend = withSample(withSample([], drifted(2), START), drifted(3), START + 30 * MINUTE);
    const rows = [...chartHtml(trend, START + 30 * MINUTE).text.matchAll(/<th scope="row">(.*?)<\/tr>/g)];
    expect(rows.map(([, row]) => row.replace(/(<[^>]+>)+/g, '|'))).toEqual([
      '2027-01-05 09:30|1s|3|0|0|',
      '2027-01-05 09:01|29m|not watched|',
      '2027-01-05 09:00|1m|2|0|0|',
    ]);
  });

  it('stays in order when the clock is set back', () => {
    const trend = [0, MINUTE, -HOUR].reduce((spans, at, n) => withSample(spans, drifted(n), START + at), []);
    expect(trend).toEqual([{ from: START - HOUR, to: START - HOUR, ...drifted(2) }]);
  });
});

describe("the history's file", () => {
  it('opens version 1, and knows its findings again', () => {
    const text = readFileSync(new URL('fixtures/history-v1.json', import.meta.url), 'utf8');
    const stored = parseHistory(text, 'history.json');
    expect(new History(stored).firstSeen('orders1', changed())).toBe(START);
    expect(JSON.parse(historyText(stored))).toEqual(JSON.parse(text));
  });

  it('fits its limit by giving up changes, then findings, then nodes', () => {
    const history = new History();
    for (const item of numbered(20, (name) =>
      reported(
        name,
        numbered(20, (key) => changed({ key, actual: 'ø'.repeat(50) })),
      ),
    ))
      history.note(item, START);
    const within = (bytes) => {
      const text = historyText({ ...history.remembered, counters: {} }, bytes);
      expect(Buffer.byteLength(text)).toBeLessThanOrEqual(bytes);
      const { nodes } = parseHistory(text, 'history.json');
      return [nodes.length, nodes[0].findings.length, nodes[0].changes.length];
    };
    expect([1e6, 150_000, 50_000, 1000].map(within)).toEqual([
      [20, 20, 20],
      [20, 20, 7],
      [20, 7, 0],
      [10, 0, 0],
    ]);
  });
});
