import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { checkOrder } from '../../../src/report/drift/order.js';
import { scratch } from '../../support/cli.js';
import { runHere } from '../../support/in-process.js';

const at = (name, takenAt, findings = []) => ({
  metadata: { name, namespace: 'default' },
  report: { takenAt, findings },
});
const [OLD, NEW] = ['2027-01-05T09:00:00Z', '2027-01-06T09:00:00Z'];

it('drift --from OLD --since NEW is an error, and the other way round is not', async () => {
  const saved = readFileSync(join(import.meta.dirname, 'fixtures/v1alpha1.json'), 'utf8');
  const [older, newer] = [OLD, NEW].map((time) => {
    const file = join(scratch(), 'report.json');
    writeFileSync(file, saved.replace(/("takenAt": )"[^"]*"/g, `$1"${time}"`));
    return file;
  });
  expect(await runHere(['drift', '--from', older, '--since', newer])).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/--since must be the older report.*swap the two/),
  });
  expect((await runHere(['drift', '--from', newer, '--since', older])).stdout).toContain(
    'Since the older report',
  );
});

it('one node whose times are the wrong way round is enough', () => {
  expect(() => checkOrder([at('a', NEW), at('b', OLD)], [at('a', OLD), at('b', NEW)])).toThrow(
    /has b at .*1 node/,
  );
});

it('times are compared as instants, whatever their zone', () => {
  expect(checkOrder([at('a', OLD)], [at('a', '2027-01-05T09:30:00+01:00')])).toEqual([]);
});

it('says so when the order cannot be told, or there is nothing to compare', () => {
  expect(checkOrder([at('a', OLD)], [at('a', OLD)])).toEqual([]);
  expect(checkOrder([at('a', OLD)], [at('a', OLD, [{ type: 'Changed' }])]).join()).toContain('the same time');
  expect(checkOrder([at('a', NEW)], [at('b', OLD)]).join()).toContain('no node in common');
});
