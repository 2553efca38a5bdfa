import { describe, expect, it } from 'vitest';
import type { Finding } from '../../../src/model/report.js';
import type { NodeResult } from '../../../src/reconcile/apply/results.js';
import { resultsText } from '../../../src/report/plan/results.js';
import { PLAIN, changed, nodeNamed, pending, planOf, setting, unread } from '../samples.js';

function outcome(name: string, result: Partial<NodeResult>, findings: Finding[] = []) {
  const whole = { node: nodeNamed(name), status: 'unchanged', records: [], reasons: [], ...result } as const;
  return { result: whole, after: planOf(name, { findings }) };
}

describe('the results of an apply', () => {
  it('show like nodes once, and what waits for a restart', () => {
    const applied = { status: 'applied', records: [{ write: setting(), status: 'done' }] } as const;
    const outcomes = [outcome('a', applied), outcome('b', applied, [pending()]), outcome('c', {})];
    expect(resultsText(outcomes, PLAIN)).toBe(`a, b (2 nodes): applied
  done      stored  ~ set parameters  from baseline
                      max_logins  20 -> 30

Pending a restart
  b
    Waits for a restart of the Remote Manager:
      parameters total_entity_slots  is 20, declared 30

Apply complete. 2 writes: 2 done. 3 nodes: 2 applied, 1 unchanged, 1 waiting for a restart.
`);
  });

  it('say what became of each field, what was undone, and which undo failed', () => {
    const two = setting({ values: { a: '1', b: '2' }, before: { a: '0', b: '0' } });
    const records = [
      {
        write: setting({ layer: 'active' }),
        status: 'done',
        undo: { status: 'failed', message: 'the line was cut' },
      },
      { write: setting(), status: 'done', undo: { status: 'undone' } },
      {
        write: two,
        status: 'partial',
        message: '%ACMSMGR-W-ONE\r\n-ACMSMGR-W-TWO',
        fields: { a: 'written', b: 'too large' },
      },
      { write: setting({ table: 'tsc' }), status: 'skipped' },
    ] as const;
    const text = resultsText([outcome('a', { status: 'failed', records }, [changed()])], PLAIN);
    expect(text).toMatch(/done +active.*\n.*\n +The undo failed.*\n +the line was cut\n +undone +stored/);
    expect(text).toMatch(
      /a +0 -> 1 +written\n +b +0 -> 2 +too large\n +%ACMSMGR-W-ONE\n +-ACMSMGR-W-TWO\n +not sent/,
    );
    expect(text).toContain('Still drifted');
    expect(text).toContain('Apply incomplete. 4 writes: 1 partial, 1 undone, 1 not undone, 1 not sent.');
  });

  it('give the reasons for a refusal, and name the halted nodes', () => {
    const outcomes = [
      outcome('a', { status: 'refused', reasons: ['it has changed'] }),
      outcome('b', { status: 'halted' }),
    ];
    const text = resultsText(outcomes, PLAIN);
    expect(text).toContain('a: refused, nothing was written\n  it has changed');
    expect(text).toContain('b: halted');
  });

  it('do not count a node that was not read as unchanged', () => {
    expect(resultsText([outcome('a', {}, [unread()])], PLAIN)).toContain(
      'Apply incomplete. Nothing was written. 1 node: 1 not read in full.',
    );
  });
});
