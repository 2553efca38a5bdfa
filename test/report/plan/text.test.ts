import { stripVTControlCharacters } from 'node:util';
import picocolors from 'picocolors';
import { describe, expect, it } from 'vitest';
import { allTargets } from '../../../src/reconcile/observe.js';
import { planText } from '../../../src/report/plan/text.js';
import { MARKED_UP, PLAIN, changed, numbered, pending, planOf, setting, unread } from '../samples.js';

const fix = { findings: [changed()], writes: [setting()] };
const slots = { key: 'total_entity_slots' };
const storeSlots = setting({ values: { total_entity_slots: '30' }, before: { total_entity_slots: '20' } });

describe('a plan as text', () => {
  it('shows like nodes once, with each write in order and what then waits for a restart', () => {
    const trap = { table: 'traps', layer: 'active' } as const;
    const work = {
      findings: [pending(), changed(slots)],
      writes: [
        setting({ ...trap, action: 'delete', key: 'qti/*/exists', values: {}, before: { min: '1' } }),
        setting({ ...trap, action: 'add', key: 'acc/*/exists', values: { severity: 'fatal' }, before: {} }),
        storeSlots,
      ],
    };
    expect(planText([planOf('a', work), planOf('b'), planOf('c', work)], PLAIN))
      .toBe(`a, c (2 nodes): 3 writes each
  1. active  - delete traps qti/*/exists  from baseline
               min  was 1
  2. active  + add traps acc/*/exists  from baseline
               severity  fatal
  3. stored  ~ set parameters  from baseline
               total_entity_slots  20 -> 30
  Then waits for a restart of the Remote Manager:
    parameters total_entity_slots  is 20, declared 30

Plan: 6 writes on 2 of 3 nodes (2 to add, 2 to set, 2 to delete); 1 in sync.
`);
  });

  it('says that a write to the stored layer alone waits for a restart', () => {
    const targets = allTargets(['parameters']).filter(({ layer }) => layer === 'stored');
    expect(planText([planOf('a', { ...fix, targets })], PLAIN)).toContain(
      'Then waits for a restart of the Remote Manager:\n    parameters max_logins',
    );
  });

  it('promises nothing of a restart while the stored value stays wrong', () => {
    const text = planText(
      [planOf('a', { findings: [pending(), changed(slots), changed()], writes: [setting()] })],
      PLAIN,
    );
    expect(text).not.toMatch(/Then waits|Pending a restart/);
    expect(text).toMatch(/does not fix[^]*PendingRestart[^]*Changed +stored +parameters total_entity_slots/);
    expect(text).not.toMatch(/Changed +stored +parameters max_logins/);
  });

  it('folds a long list of nodes into runs, and loses none', () => {
    const plans = numbered(1000, (name, index) => planOf(name, index === 499 ? {} : fix));
    expect(planText(plans, PLAIN)).toMatch(
      /^node1\.\.node499, node501\.\.node1000 \(999 nodes\): 1 write each\n/,
    );
  });

  it('says "No changes" only when all was read and nothing has drifted', () => {
    const refusal = {
      layer: 'active',
      table: 'traps',
      reason: 'Conflict',
      message: 'x and y disagree',
      sources: [],
    } as const;
    expect(planText([planOf('a')], PLAIN)).toBe('No changes. 1 node: 1 in sync.\n');
    for (const parts of [{ findings: [unread()] }, { findings: [changed()] }, { refusals: [refusal] }]) {
      expect(planText([planOf('a'), planOf('b', parts)], PLAIN)).not.toContain('No changes');
    }
    expect(planText([planOf('a', { skipped: 'Suspended' })], PLAIN)).toMatch(
      /a\n +suspended\n\nNothing to write/,
    );
  });

  it('gives each cause of an unread layer once', () => {
    const findings = [unread(), unread({ table: 'traps' })];
    expect(planText([planOf('a', { findings }), planOf('b', { findings })], PLAIN)).toContain(
      '  a, b (2 nodes)\n    stored parameters, traps\n      the login was refused\n\n',
    );
  });

  it('has the same layout in colour', () => {
    const plans = [planOf('a', fix), planOf('b', { findings: [changed(), pending({ type: 'Missing' })] })];
    const coloured = planText(plans, picocolors.createColors(true));
    expect(coloured).toContain('\x1b[');
    expect(stripVTControlCharacters(coloured)).toBe(planText(plans, PLAIN));
  });

  it("lets no node's text steer the terminal or start a line", () => {
    const writes = [setting({ key: MARKED_UP, before: { max_logins: MARKED_UP }, sources: [MARKED_UP] })];
    const findings = [unread({ message: MARKED_UP }), changed({ actual: MARKED_UP, message: MARKED_UP })];
    const text = planText([planOf('a', { writes, findings })], PLAIN);
    expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(text).not.toMatch(/^# line/m);
  });
});
