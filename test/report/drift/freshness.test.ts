import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { driftJson } from '../../../src/report/drift/list.js';
import { parseReports } from '../../../src/report/drift/saved.js';
import { coverageOf, exitStatusOf, gapsOf, summaryOf, surveyOf } from '../../../src/report/drift/survey.js';
import { confirmedBy, MAX_LATE_REPORTS, watermarkOf } from '../../../src/report/drift/watermark.js';

const SAMPLE = readFileSync(new URL('fixtures/operator-with-lease-v1.json', import.meta.url), 'utf8');

async function surveyAt(time, edit = () => {}) {
  const list = JSON.parse(SAMPLE);
  edit(list.items[0], list.items[1], list);
  return surveyOf(await parseReports(JSON.stringify(list), 'list', new Date(`2027-01-05T${time}Z`)));
}

describe("an operator's report", () => {
  it('is in sync, with its age, while its Lease confirms it', async () => {
    const survey = await surveyAt('09:03:00');
    expect([exitStatusOf(survey), coverageOf(survey)]).toEqual([
      0,
      'Every declared layer of every node was read. The operator confirmed 1 report within the last 3m.',
    ]);
  });

  it.each([
    ['the operator has stopped', '09:11:01', () => {}],
    ['the Lease lists it as late', '09:03:00', (report) => (report.metadata.name = 'orders2')],
    [
      'the operator now watches another namespace',
      '09:03:00',
      (report) => (report.metadata.namespace = 'old'),
    ],
    ['the Lease has no watermark', '09:03:00', (_, lease) => delete lease.metadata.annotations],
    [
      'the watermark is damaged',
      '09:03:00',
      (_, { metadata }) => (metadata.annotations['acmsoperator.io/confirmed'] = '{'),
    ],
    [
      'it said that nothing was declared',
      '15:00:00',
      ({ report }) =>
        Object.assign(report, {
          state: 'Unknown',
          layers: {},
          tables: { active: [], stored: [] },
          skipped: 'NothingDeclared',
        }),
    ],
  ])('is stale, and stays so once saved, when %s', async (_, time, edit) => {
    const survey = await surveyAt(time, edit);
    const again = surveyOf(await parseReports([...driftJson(survey)].join(''), 'saved', new Date()));
    for (const each of [survey, again]) {
      expect([exitStatusOf(each), summaryOf(each), gapsOf(each.nodes[0])[0].why]).toEqual([
        1,
        '1 node: 1 not read in full.',
        expect.stringContaining('the report is stale'),
      ]);
    }
  });

  it('is of unknown age without its Lease', async () => {
    const survey = await surveyAt('15:00:00', (_, __, list) => list.items.pop());
    expect([survey.items[0].freshness, coverageOf(survey)]).toEqual([
      { state: 'Unconfirmed' },
      expect.stringContaining('Cannot tell the age of 1 report'),
    ]);
  });

  it('is taken as it was where it stands for the past', async () => {
    expect((await parseReports(SAMPLE, 'older'))[0].report.state).toBe('InSync');
  });
});

it('a watermark never confirms a report later than it was, however many are late', () => {
  const reports = Array.from({ length: 3 * MAX_LATE_REPORTS }, (_, n) => ({
    key: `acms/node${n}`,
    interval: n % 2 ? '5m' : '1h',
    time: (1000 + n) * 1000,
    overdue: n < 2 * MAX_LATE_REPORTS,
  }));
  const watermark = watermarkOf(reports, 'acms');
  expect(Object.keys(watermark.late).length).toBe(MAX_LATE_REPORTS);
  for (const report of reports) {
    expect(confirmedBy(watermark, report)).toBeLessThanOrEqual(report.time);
    expect(confirmedBy(watermark, report)).toBeGreaterThan(0);
  }
});
