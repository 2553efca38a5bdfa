import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/io/errors.js';
import { MAX_YAML_REPORT_BYTES, parseReports, readReports } from '../../../src/report/drift/saved.js';
import { structured } from '../../../src/report/formats/structured.js';
import { changed, rendered, reported } from '../samples.js';

const SAMPLE = fileURLToPath(new URL('fixtures/v1alpha1.json', import.meta.url));
const item = reported('a', [changed()]);
const listOf = (...items: unknown[]) => JSON.stringify({ apiVersion: 'v1', kind: 'List', items }, null, 2);
const withReport = (parts: object) => listOf({ ...item, report: { ...item.report, ...parts } });

describe('a saved report', () => {
  it('of version v1alpha1 is read, and written again byte for byte', async () => {
    expect(await rendered('json', await readReports(SAMPLE))).toBe(readFileSync(SAMPLE, 'utf8'));
  });

  it('reads the same from YAML', async () => {
    const items = await readReports(SAMPLE);
    expect(await parseReports(await rendered('yaml', items), 'f')).toEqual(items);
  });

  it.each(['json', 'yaml'] as const)(
    'is read as kubectl prints it in %s, alone or in a List',
    async (format) => {
      const served = {
        ...item,
        metadata: { ...item.metadata, uid: 'u', resourceVersion: '7', ownerReferences: [{}] },
      };
      const list = { apiVersion: 'v1', kind: 'List', metadata: { resourceVersion: '' }, items: [served] };
      expect(await parseReports(structured(served, format), 'f')).toEqual([item]);
      expect(await parseReports(structured(list, format), 'f')).toEqual([item]);
    },
  );

  it.each([
    ['an empty file', '', 'f: holds no reports'],
    ['an empty list', listOf(), 'f: holds no reports'],
    ['JSON that is cut short', listOf(item).slice(0, 70), /^f(:\d+)?: not valid JSON/],
    ['a text report', 'Drift report taken today.', 'f: not an AcmsDriftReport'],
    ['broken YAML', 'a: 1\n b: 2', /^f:2: not a report in JSON or YAML/],
    ['YAML aliases', 'a: &a 1\nb: *a', /alias/],
    ['deep nesting', '['.repeat(50_000) + ']'.repeat(50_000), 'f: not an AcmsDriftReport'],
    ['another kind', listOf({ kind: 'AcmsNode' }), 'f: items[0]: has the kind AcmsNode'],
    [
      'a newer item',
      listOf({ ...item, apiVersion: 'acmsoperator.io/v2' }),
      /apiVersion is acmsoperator.io\/v2.*newer/,
    ],
    [
      'a newer list',
      JSON.stringify({ apiVersion: 'acmsoperator.io/v2', kind: 'AcmsDriftReportList', items: [item] }),
      /newer/,
    ],
    [
      'one page of a list',
      JSON.stringify({ kind: 'List', metadata: { continue: 'x' }, items: [item] }),
      /one page/,
    ],
    ['a node twice', listOf(item, item), 'two reports for a'],
    ['no findings', withReport({ findings: undefined }), 'f: items[0] (a): report.findings is missing'],
    [
      'a misspelt field',
      withReport({ refusal: [] }),
      'report.refusal is not a known field; did you mean refusals?',
    ],
    [
      'an unknown type',
      withReport({ findings: [{ ...changed(), type: 'Odd' }] }),
      'report.findings[0].type must be one of Changed,',
    ],
    [
      'a number for text',
      withReport({ findings: [{ ...changed(), actual: 1 }] }),
      'report.findings[0].actual must be string',
    ],
    ['a bad time', withReport({ takenAt: 'today' }), 'report.takenAt must be a time'],
    [
      'a state that hides drift',
      withReport({ state: 'InSync' }),
      'report.state is InSync, but its stored layer is Drifted',
    ],
    [
      'a layer that hides drift',
      withReport({ layers: { stored: 'InSync' } }),
      'its findings make it Drifted',
    ],
    ['a skip that hides drift', withReport({ skipped: 'Suspended' }), 'says that the node was skipped'],
    ['a control character, spelt out', listOf({ kind: '\x1b[2J' }), 'has the kind \\x1b[2J'],
  ])('is refused for %s', async (_, text, message) => {
    await expect(parseReports(text, 'f')).rejects.toThrow(InputError);
    await expect(parseReports(text, 'f')).rejects.toThrow(message);
  });

  it.each(['2027-01-05 09:00:00+00:00', '2027-01-05T14:30:00+0530'])(
    'may give its time as %s',
    async (takenAt) => {
      expect(await rendered('junit', await parseReports(withReport({ takenAt }), 'f'))).toContain(
        'timestamp="2027-01-05T09:00:00"',
      );
    },
  );

  it('is refused if its YAML was cut between two nodes', async () => {
    const yaml = await rendered('yaml', [reported('a'), reported('b', [changed()])]);
    const cut = yaml.slice(0, yaml.lastIndexOf('- apiVersion'));
    await expect(parseReports(cut, 'f')).rejects.toThrow('counts 2 nodes, but it holds 1');
  });

  it('is refused past the limit on YAML', async () => {
    await expect(parseReports('a'.repeat(MAX_YAML_REPORT_BYTES + 1), 'f')).rejects.toThrow('limit of 32 MiB');
  });
});
