import { describe, expect, it } from 'vitest';
import { applyWrites } from '../../../src/reconcile/apply/apply.js';
import { FakeNode, IGNORED, LOST, REFUSED, writeOf } from '../../support/fake-node.js';

const ROWS = [
  'active traps A min=1 max=3',
  'stored traps A min=1 max=3',
  'active parameters max_logins=1',
  'active interfaces snmp=disabled',
];
const [SET, ADD, STORE] = [
  'set active traps A min=1>2 max=3>4',
  'add active traps B',
  'set stored traps A min=1>2',
];
const [LOGINS, SNMP] = [
  'set active parameters max_logins=1>2',
  'set active interfaces snmp=disabled>enabled',
];
const READ = 'read active traps';

async function apply(lines, script = [], prepare = () => undefined) {
  const node = new FakeNode(ROWS, script);
  const stopper = new AbortController();
  node.stop = () => stopper.abort();
  const options = node.options({ undo: false, signal: stopper.signal });
  prepare(node, options);
  const result = await applyWrites(lines.map(writeOf), node.scene(), options);
  const outcomes = result.records.map((record) => ({ ...record, write: undefined }));
  return {
    ...result,
    outcomes,
    statuses: outcomes.map(({ status }) => status),
    log: node.log,
    sent: node.sent,
  };
}

const blinding = (reads) => (node) => (node.blind = reads);
const putting = (line) => (node) => node.put(line);
const stopping = (node) => node.stop();

// prettier-ignore
describe('an apply', () => {
  it('journals each write before it is sent, and reads the active ones back before it stores any', async () => {
    expect(await apply([SET, ADD, STORE])).toMatchObject({
      status: 'applied',
      reasons: [],
      log: ['intent 1', SET, 'intent 2', ADD, READ, 'outcome 1 done', 'outcome 2 done', 'intent 3', STORE, 'read stored traps', 'outcome 3 done'],
    });
  });

  it.each([
    ['stops at a refusal', [SET, ADD, STORE], [REFUSED], 'failed', ['failed', 'skipped', 'skipped'], [SET]],
    ['fails if its last write does', [SET, ADD], [{}, REFUSED], 'failed', ['done', 'failed'], [SET, ADD]],
    ['goes on past a write that someone else has made', [SET, ADD], [{ ...REFUSED, takes: true }], 'applied', ['already', 'done'], [SET, ADD]],
    ['stores nothing that the running node ignored', [SET, ADD, STORE], [IGNORED], 'failed', ['failed', 'done', 'skipped'], [SET, ADD]],
    ['sends no write that is safe only after one that did not take', [LOGINS, SNMP], [IGNORED], 'failed', ['failed', 'skipped'], [LOGINS]],
    ['sends nothing once it is stopped', [SET, ADD], [{ after: stopping }], 'interrupted', ['unknown', 'skipped'], [SET]],
  ])('%s', async (_, lines, script, status, statuses, sent) => {
    expect(await apply(lines, script)).toMatchObject({ status, statuses, sent, reasons: [] });
  });

  it('that is stopped before it starts is not applied', async () => {
    expect(await apply([SET], [], stopping)).toMatchObject({ status: 'interrupted', log: [] });
  });

  it('does not send a write if it is stopped while the intent is written', async () => {
    const { outcomes, sent } = await apply([SET], [], (node) => (node.journal.intend = async () => (node.stop(), 1)));
    expect([outcomes, sent]).toEqual([[{ status: 'failed', message: 'not sent: the run was stopped' }], []]);
  });
});

// prettier-ignore
describe('a write', () => {
  const partial = (takes) => ({ takes, result: { kind: 'partial', reason: 'in part', refused: { max: 'too big' } } });
  const unshown = 'the node accepted it, but a read does not show it';
  const notYet = { status: 'unknown', message: 'no reply; a read does not show it yet' };
  it.each([
    ['is done if a second read shows it', SET, [{ after: blinding(1) }], 1, { status: 'done' }],
    ['is unknown if no read answers', SET, [{ after: blinding(2) }], 1, { status: 'unknown', message: 'the node accepted it; no read has confirmed it: no answer' }],
    ['is unknown if its row has gone', SET, [{ after: putting('active traps') }], 1, { status: 'unknown', message: 'the node accepted it; no read has confirmed it: its row can no longer be read' }],
    ['has failed if the node ignores it', SET, [IGNORED], 1, { status: 'failed', message: `${unshown}: min is 1, max is 3` }],
    ['has failed if its row is not added', ADD, [IGNORED], 1, { status: 'failed', message: unshown }],
    ['is partial if the node ignores a field', SET, [{ takes: { min: '2' } }], 1, { status: 'partial', message: `${unshown}: max is 3`, fields: { min: 'written', max: 'still 3' } }],
    ['is partial if the node refuses a field', SET, [partial({ min: '2' })], 1, { status: 'partial', message: 'in part', fields: { min: 'written', max: 'too big' } }],
    ['has failed if the node takes neither field', SET, [partial(false)], 1, { status: 'failed', message: 'in part', fields: { min: 'still 1', max: 'too big' } }],
    ['is not repeated after a refusal', SET, [REFUSED], 1, { status: 'failed', message: 'no right' }],
    ['that is refused has failed, though no read answers', SET, [{ ...REFUSED, after: blinding(2) }], 1, { status: 'failed', message: 'no right' }],
    ['that is refused and shows is not ours', SET, [{ ...REFUSED, takes: true }], 1, { status: 'already', message: 'no right; a read shows it as declared' }],
    ['that is refused and shows in part is not ours', SET, [{ ...REFUSED, takes: { min: '2' } }], 1, { status: 'failed', message: 'no right; a read shows part of such a change all the same, probably by someone else, and it is left alone' }],
    ['whose reply is lost is not repeated if it shows', ADD, [{ ...LOST, takes: true }], 1, { status: 'done' }],
    ['that is lost is sent one more time', SET, [LOST], 2, { status: 'done' }],
    ['that would add a row and is lost is sent one more time', ADD, [LOST], 2, { status: 'done' }],
    ['that is lost twice is not sent a third time', SET, [LOST, LOST], 2, notYet],
    ['that is lost is not repeated without a read', ADD, [{ ...LOST, after: blinding(2) }], 1, { status: 'unknown', message: 'no reply; no read has confirmed it: no answer' }],
    ['that is lost is not repeated on a row that has changed', SET, [{ ...LOST, takes: { max: '7' } }], 1, { status: 'failed', message: 'no reply' }],
    ['whose repeat is refused is ours if it shows', SET, [LOST, { ...REFUSED, takes: true }], 2, { status: 'done' }],
    ['whose repeat is refused has failed if it does not show', SET, [LOST, REFUSED], 2, { status: 'failed', message: 'no right' }],
    ['whose repeat is taken in part has a reason for each field', SET, [LOST, partial({ min: '2' })], 2, { status: 'partial', message: 'in part', fields: { min: 'written', max: 'too big' } }],
  ])('%s', async (_, line, script, times, outcome) => {
    const { outcomes, sent } = await apply([line], script);
    expect([outcomes, sent]).toEqual([[outcome], Array(times).fill(line)]);
  });

  it('that is lost is not repeated once the run is stopped', async () => {
    const stopAtRead = (node) => (node.read = async (target) => (node.stop(), node.look(target)));
    expect(await apply([SET], [LOST], stopAtRead)).toMatchObject({ outcomes: [notYet], sent: [SET] });
  });

  it('that is repeated has an entry in the journal for each try', async () => {
    expect((await apply([SET], [LOST])).log).toEqual(['intent 1', SET, READ, 'outcome 1 failed', 'intent 2', SET, READ, 'outcome 2 done']);
  });
});

// prettier-ignore
describe('the sender waits', () => {
  it.each([
    ['ten seconds for a slow table', SNMP, [IGNORED], [100, 200, 400, 800, 1500, 3000, 4000]],
    ['less long for a write that may not have arrived', SNMP, [LOST], [100, 200, 400]],
    ['not for a refused write', SNMP, [REFUSED], []],
    ['not for a table that is unread', SNMP, [{ after: blinding(2) }], []],
    ['not for any other table', SET, [IGNORED], []],
  ])('%s', async (_, line, script, pauses) => {
    const { log } = await apply([line], script);
    expect(log.filter((each) => each.startsWith('pause'))).toEqual(pauses.map((each) => `pause ${each}`));
  });

  it('by the clock until the write shows', async () => {
    const late = { takes: false, after: (node) => setImmediate(() => node.put('active interfaces snmp=enabled')) };
    expect((await apply([SNMP], [late], (_, options) => delete options.pause)).statuses).toEqual(['done']);
  });
});

// prettier-ignore
describe('a journal that fails', () => {
  const failing = (method) => (node, options) => {
    node.journal[method] = () => Promise.reject(new Error('disk full'));
    options.undo = true;
  };
  it('lets no write be sent without its intent', async () => {
    expect(await apply([SET, ADD], [], failing('intend'))).toMatchObject({
      status: 'failed',
      reasons: ['disk full'],
      outcomes: [{ status: 'failed', message: 'not sent: disk full' }, { status: 'skipped' }],
      log: [READ],
    });
  });

  it('claims no write that it kept from being sent', async () => {
    const { statuses } = await apply([ADD], [], (node, options) => (node.put('active traps B'), failing('intend')(node, options)));
    expect(statuses).toEqual(['already']);
  });

  it.each([
    ['lets nothing more be sent, not even an undo', [SET, STORE]],
    ['fails an apply whose writes are all in', [SET]],
  ])('%s', async (_, lines) => {
    expect(await apply(lines, [], failing('settle'))).toMatchObject({ status: 'failed', reasons: ['disk full'], sent: [SET] });
  });
});
