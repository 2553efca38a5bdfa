import { describe, expect, it } from 'vitest';
import { historyText, parseHistory } from '../../../src/serve/history/format.js';
import { History } from '../../../src/serve/history/history.js';
import { chartHtml } from '../../../src/serve/page/chart.js';

const WAIVER = { name: 'inc', reason: 'outage', expires: '2027-01-05T09:00:00Z' };

function item(waiver = undefined) {
  const findings = [
    { type: 'Changed', layer: 'active', table: 'parameters', key: 'max_logins', message: '', waiver },
  ];
  const report = {
    state: waiver ? 'Waived' : 'Drifted',
    layers: {},
    findings,
    takenAt: new Date(0).toISOString(),
  };
  return { metadata: { name: 'a', namespace: 'default' }, report };
}

describe("serve's history of a waiver", () => {
  it('notes once that it came and once that it went, also across a restart', () => {
    const before = new History();
    before.note(item(), 1);
    before.note(item(WAIVER), 2);
    const history = new History(parseHistory(historyText({ ...before.remembered, counters: {} }), 'h.json'));
    history.note(item(WAIVER), 3);
    history.note(item(), 4);
    expect(history.changesOf('a')).toMatchObject([
      { kind: 'unwaived', time: 4 },
      { kind: 'waived', time: 2, text: expect.stringContaining('inc until 2027-01-05T09:00:00Z: outage') },
      { kind: 'found' },
    ]);
  });

  it('is in the chart only where a node was waived', () => {
    const history = new History();
    history.sample([{ item: item(), freshness: 'current' }], 1000);
    expect(JSON.stringify(history.trend) + chartHtml(history.trend, 1000).text).not.toMatch(/waived/i);
    history.sample([{ item: item(WAIVER), freshness: 'current' }], 2000);
    expect(chartHtml(history.trend, 2000).text).toContain('1 waived');
  });
});
