import { describe, expect, it } from 'vitest';
import { reconcileNode } from '../../../src/reconcile/reconcile.js';
import { fromPlan } from '../../../src/reconcile/sources/earlier-plan.js';
import { Refusal } from '../../../src/simulator/node/index.js';
import { brief, memoryJournal, ourWrites, startEngine } from '../../support/engine.js';

const SPEC = {
  prune: ['traps'],
  parameters: { max_logins: 30 },
  collections: [{ entity: 'exc', state: 'enabled' }],
  traps: [{ entity: 'acc', min: 1 }],
};
const ACTIVE = { ...SPEC, scope: 'active' };
const told = ({ records }) =>
  records.map(({ write, status, undo }) => [brief(write), status, undo?.status].filter(Boolean).join(' | '));
const refuse = (node, when) => {
  node.log.intercept = (request) => {
    if (when(request)) throw new Refusal('FAIL');
  };
};

describe('a write that fails', () => {
  it('has the earlier ones undone, in reverse, on both layers', async () => {
    const { apply, node } = await startEngine();
    const before = node.snapshot();
    refuse(node, ({ layer, table }) => layer === 'stored' && table === 'collections');
    const journal = memoryJournal();
    const { result } = await apply(SPEC, { journal });
    expect(told(result)).toEqual([
      'active set parameters | done | undone',
      'active add collections exc/*/* | done | undone',
      'active delete traps */*/exists | done | undone',
      'active add traps acc/*/exists | done | undone',
      'stored set parameters | done | undone',
      'stored add collections exc/*/* | failed',
      'stored delete traps */*/exists | skipped',
      'stored add traps acc/*/exists | skipped',
    ]);
    expect([result.status, journal.entries.flatMap(({ undoes }) => undoes ?? [])]).toEqual([
      'failed',
      [5, 4, 3, 2, 1],
    ]);
    expect(node.snapshot()).toEqual(before);
  });

  it('names the missing right, and leaves the earlier ones if the user opts out', async () => {
    const { apply, node } = await startEngine();
    node.access.rights.delete('OPER');
    const { result } = await apply(ACTIVE, { undo: false });
    expect(result.records.map(({ status }) => status)).toEqual(['done', 'done', 'failed', 'skipped']);
    expect([result.records[2].message, node.snapshot()['active/parameters/max_logins']]).toEqual([
      expect.stringContaining('ACMS$MGMT_OPER'),
      30,
    ]);
  });

  it('says exactly which undo failed, and goes on with the others', async () => {
    const { apply, node } = await startEngine();
    refuse(node, ({ table, action }) => table === 'traps' || action === 'delete');
    expect(told((await apply(ACTIVE)).result).slice(0, 2)).toEqual([
      'active set parameters | done | undone',
      'active add collections exc/*/* | done | failed',
    ]);
  });

  it('does not undo a value that a person has changed meanwhile', async () => {
    const { apply, node, served } = await startEngine();
    let failed = false;
    refuse(node, ({ table }) => (failed ||= table === 'traps'));
    served.onCall = ({ name }) =>
      void (failed && name === 'GET_PARAM' && node.byHand.active.setParameters({ max_logins: 77 }));
    await apply(ACTIVE);
    expect(node.snapshot()['active/parameters/max_logins']).toBe(77);
  });

  it('gives a result for each field of a partial write, and undoes those that were written', async () => {
    const { apply, node, inSession } = await startEngine();
    const real = await inSession(async (session) =>
      Object.getPrototypeOf(session.driver({ layer: 'active', table: 'parameters' })),
    );
    const { write } = real;
    // The node's own range check then refuses one field of the two.
    real.write = function (sent, signal) {
      real.write = write;
      return write.call(this, { ...sent, values: { ...sent.values, max_logins: '0' } }, signal);
    };
    const before = node.snapshot();
    const { result } = await apply({ scope: 'active', parameters: { max_logins: 30, timer_interval: 5 } });
    expect(result.records).toMatchObject([
      {
        status: 'partial',
        fields: { timer_interval: 'written', max_logins: expect.not.stringMatching(/^written$/) },
        undo: { status: 'undone' },
      },
    ]);
    expect(node.snapshot()).toEqual(before);
  });

  it('is one that the node accepts and a read does not show, and its value is not stored', async () => {
    const { apply, node, served } = await startEngine();
    served.onCall = ({ name }) =>
      void (name === 'GET_PARAM' && node.byHand.active.setParameters({ max_logins: 20 }));
    const { result } = await apply({ parameters: { max_logins: 30 } });
    expect(result.records).toMatchObject([
      { status: 'failed', message: 'the node accepted it, but a read does not show it: max_logins is 20' },
      { status: 'skipped' },
    ]);
  });
});

describe('a write that the node refuses because it is so already', () => {
  it('is no failure when a missing filter is declared by name and by code', async () => {
    const { apply, node } = await startEngine();
    const spec = { errorFilters: [{ name: 'SYSTEM-W-TOOMUCHDATA' }, { code: '%X298' }] };
    const { result } = await apply(spec);
    expect([result.status, ...result.records.map(({ status }) => status)]).toEqual([
      'applied',
      'done',
      'already',
    ]);
    expect([node.filters.rows.length, (await apply(spec)).result.status]).toEqual([1, 'unchanged']);
  });

  it('does not make one run undo the work of another that applies the same manifests', async () => {
    const { apply, plan } = await startEngine();
    const journal = memoryJournal();
    let other;
    const intend = async (...entry) => {
      other ??= await apply(SPEC);
      return journal.intend(...entry);
    };
    const { result } = await apply(SPEC, { journal: { ...journal, intend } });
    expect([other.result.status, result.status, (await plan(SPEC)).writes]).toEqual([
      'applied',
      'applied',
      [],
    ]);
  });
});

describe('a write whose outcome is unknown', () => {
  const once = (served, fault, times = 1) => {
    served.onCall = ({ name }) => (name === 'ADD_COLLECTION' && times-- > 0 ? fault : undefined);
  };

  it.each(['cut-before', 'cut-after', 'malformed'])('is executed exactly once after "%s"', async (fault) => {
    const { apply, node, served } = await startEngine();
    once(served, fault);
    const { result } = await apply(ACTIVE);
    expect([result.status, ourWrites(node).filter(({ table }) => table === 'collections').length]).toEqual([
      'applied',
      1,
    ]);
  });

  it('is not sent again over what someone has written meanwhile', async () => {
    const { apply, node, served } = await startEngine();
    served.onCall = ({ isWrite }) => {
      if (!isWrite) return undefined;
      served.onCall = undefined;
      node.byHand.active.setParameters({ max_logins: 44 });
      return 'cut-before';
    };
    const { result } = await apply({ scope: 'active', parameters: { max_logins: 30, timer_interval: 5 } });
    expect([told(result), ourWrites(node)]).toEqual([['active set parameters | failed'], []]);
  });

  it('is not tried a third time', async () => {
    const { apply, served } = await startEngine();
    once(served, 'cut-before', Infinity);
    const journal = memoryJournal();
    const { result } = await apply(ACTIVE, { journal });
    expect([
      result.status,
      journal.entries.filter(({ write }) => write.table === 'collections').length,
    ]).toEqual(['failed', 2]);
  });

  it('stays unknown, and is not repeated, when the node cannot be read again', async () => {
    const { apply, served, node } = await startEngine();
    let down = false;
    served.onCall = ({ isWrite }) => {
      if (down) return 'cut-before';
      down = isWrite;
      return down ? 'cut-after' : undefined;
    };
    const { result } = await apply(ACTIVE);
    expect([told(result)[0], ourWrites(node).length]).toEqual([
      'active set parameters | unknown | failed',
      1,
    ]);
  });
});

describe('nothing is sent', () => {
  it('before its intent is in the journal, or once the journal has failed', async () => {
    const { apply, node } = await startEngine();
    const journal = memoryJournal();
    const intend = async (...entry) => {
      expect(ourWrites(node)).toHaveLength(journal.entries.length);
      if (journal.entries.length === 1) throw new Error('the disk is full');
      return journal.intend(...entry);
    };
    const { result } = await apply(ACTIVE, { journal: { ...journal, intend } });
    expect([result.status, result.reasons, ourWrites(node).length]).toEqual([
      'failed',
      ['the disk is full'],
      1,
    ]);
  });

  it('after an abort, not even an undo', async () => {
    const { apply, node, served } = await startEngine();
    const stop = new AbortController();
    served.onCall = ({ name }) => void (name === 'ADD_COLLECTION' && stop.abort());
    const { result } = await apply(ACTIVE, { signal: stop.signal });
    expect([result.status, ourWrites(node).map(({ table }) => table)]).toEqual([
      'interrupted',
      ['parameters', 'collections'],
    ]);
  });
});

describe('a plan that was made earlier', () => {
  const applyEarlierPlan = async (plan, session, options) =>
    (await reconcileNode(fromPlan(plan), session, options)).result;

  async function applyAfter(change) {
    const { plan, node, inSession, defaults } = await startEngine();
    const earlier = JSON.parse(
      JSON.stringify(await plan({ ...SPEC, parameters: { max_logins: 30, timer_interval: 30 } })),
    );
    const apply = () => inSession((session) => applyEarlierPlan(earlier, session, defaults()));
    await change(node, apply);
    const sent = ourWrites(node).length;
    const result = await apply();
    return { ...result, sent: ourWrites(node).length - sent };
  }

  it('is refused when an undeclared value has come to clash with one that it writes', async () => {
    const { plan, node, inSession, defaults } = await startEngine();
    const earlier = await plan({ allow: { quotas: true }, system: { acc: { wsquota: 12_000 } } });
    node.byHand.active.setEntity('acc', 'stored', { wsextent: 10_000 });
    const { reasons } = await inSession((session) => applyEarlierPlan(earlier, session, defaults()));
    expect([reasons, ourWrites(node)]).toEqual([[expect.stringContaining('above wsextent (10000)')], []]);
  });

  it('is applied though an undeclared value has changed', async () => {
    expect(await applyAfter((node) => node.byHand.active.setParameters({ error_interval: 3 }))).toMatchObject(
      { status: 'applied', sent: 8 },
    );
  });

  it.each([
    [
      'a value to be written',
      (node) => node.byHand.stored.setParameters({ max_logins: 25 }),
      'stored parameters max_logins was 20 when the plan was made, and is 25 now',
    ],
    [
      'a value that was right',
      (node) => node.byHand.active.setParameters({ timer_interval: 5 }),
      'timer_interval was 30',
    ],
    [
      'a row to be deleted',
      (node) => node.byHand.active.setTrap({ entity: '*', name: '*', parameter: 'exists' }, { max: 0 }),
      'max was -1',
    ],
    [
      'a pruned table',
      (node) => node.byHand.active.addTrap({ entity: 'qti', name: '*', parameter: 'exists' }),
      'qti/*/exists was absent',
    ],
    ['everything, by a first run of it', (_, apply) => apply(), 'max_logins was 20'],
    ['whether a table can be read', (node) => node.stop('acms'), 'could not be read again'],
  ])('is refused after a change to %s', async (_, change, words) => {
    expect(await applyAfter(change)).toMatchObject({
      status: 'refused',
      sent: 0,
      reasons: expect.arrayContaining([expect.stringContaining(words)]),
    });
  });
});
