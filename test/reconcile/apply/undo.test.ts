import { describe, expect, it } from 'vitest';
import { desiredTogether } from '../../../src/manifests/merge.js';
import { applyWrites } from '../../../src/reconcile/apply/apply.js';
import { FakeNode, IGNORED, REFUSED, configOf, writeOf } from '../../support/fake-node.js';

const ROWS = [
  'active traps A min=1 max=3',
  'stored traps',
  'active parameters max_logins=1',
  'active interfaces snmp=disabled',
  'stored interfaces rpc=disabled',
  'stored tsc cp_username=CP',
  'stored cp fillm=1',
  'active servers A minimum_instances=1 maximum_instances=3',
];
const [SET, BACK] = ['set active traps A min=1>2', 'set active traps A min=2>1'];
const [LOGINS, SNMP] = [
  'set active parameters max_logins=1>2',
  'set active interfaces snmp=disabled>enabled',
];
const LAST = 'add stored traps Z';
const UNDONE = { status: 'undone' };
const failed = (message) => ({ status: 'failed', message: expect.stringContaining(message) });

/** Applies `lines`, and then a write that is refused just as `meanwhile` happens. */
async function undo(lines, { meanwhile = undefined, forward = [], back = [], scene = {} } = {}) {
  const node = new FakeNode(ROWS, [
    ...lines.map((_, index) => forward[index]),
    { ...REFUSED, after: meanwhile },
    ...back,
  ]);
  const stopper = new AbortController();
  node.stop = () => stopper.abort();
  const options = node.options({ signal: stopper.signal });
  const { records } = await applyWrites(
    [...lines, LAST].map(writeOf),
    node.scene({ maxDeletes: 0, ...scene }),
    options,
  );
  return {
    undos: records.slice(0, -1).map((record) => record.undo),
    sent: node.sent.slice(lines.length + 1),
    log: node.log,
  };
}
const putting = (line) => ({ meanwhile: (node) => node.put(line) });

// prettier-ignore
describe('an undo', () => {
  it('is journalled as one, and read back', async () => {
    const { log } = await undo([SET]);
    expect(log.slice(log.indexOf('outcome 2 failed') + 1)).toEqual(['read active traps', 'intent 3 undoes 1', BACK, 'read active traps', 'outcome 3 done', 'outcome 1 done, undo undone']);
  });

  it.each([
    ['goes last first, and may delete what was added', [SET, 'add active traps B'], {}, ['delete active traps B min=-1 max=-1 severity=error', BACK], [UNDONE, UNDONE]],
    ['leaves a write that was not ours', [SET], { forward: [{ ...REFUSED, takes: true }] }, [], [undefined]],
    ['deletes a row that was added in part', ['add stored traps B min=1 max=2'], { forward: [{ takes: { min: '1' } }] }, ['delete stored traps B min=1 max=-1 severity=error'], [UNDONE]],
    ['leaves an added row that someone has changed', ['add active traps B min=1'], putting('active traps B min=7'), [], [failed('min was left at 1, and is 7 now')]],
    ['leaves values that someone has changed', ['set active traps A min=1>2 max=3>4'], putting('active traps A min=7 max=8'), [], [failed('left alone, since it has changed: active traps A min was left at 2, and is 7 now; active traps A max')]],
    ['leaves the quotas of an account that has changed', ['set stored cp fillm=1>2 @account=CP'], putting('stored tsc cp_username=NEW'), [], [failed('has the account NEW now')]],
    ['sends nothing to a table that is unread', [SET], { meanwhile: (node) => node.tables.delete('active traps') }, [], [failed('the table could not be read, so nothing was sent: no answer')]],
    ['does not guess at a deleted row', ['delete active traps A min=1 max=3'], {}, [], [failed('with its severity unread')]],
    ['does not switch RPC off again', ['set stored interfaces rpc=disabled>enabled'], {}, [], [failed('rpc: not taken back, since that would cut off our own access')]],
    ['is judged by the guards on a fresh read', [LOGINS], putting('active interfaces snmp=enabled'), [], [failed('not sent, since parameters max_logins: 1 would cut off')]],
    ['is not held up by an objection to a later one', [LOGINS, SET], putting('active interfaces snmp=enabled'), [BACK], [failed('would cut off'), UNDONE]],
    ['counts on no earlier one that did not take', [LOGINS, SNMP], { back: [IGNORED] }, ['set active interfaces snmp=enabled>disabled'], [failed('would cut off'), failed('a read does not show it')]],
    ['is judged together with those that follow it', ['set active servers A minimum_instances=1>5', 'set active servers A maximum_instances=3>9'], {}, ['set active servers A maximum_instances=9>3', 'set active servers A minimum_instances=5>1'], [UNDONE, UNDONE]],
    ['is not judged together with one that did not take', ['set active servers A maximum_instances=3>9', 'set active servers A minimum_instances=1>5'], { back: [IGNORED] }, ['set active servers A minimum_instances=5>1'], [failed('may not be above'), failed('a read does not show it')]],
    ['goes ahead though a later one would clash', ['set active servers A maximum_instances=3>9', SET], putting('active servers A minimum_instances=5 maximum_instances=9'), [BACK], [failed('may not be above'), UNDONE]],
    ['serves no config', ['set stored tsc cp_username=CP>NEW'], { scene: { desired: desiredTogether([configOf('a', ['cp fillm=1'])]) } }, ['set stored tsc cp_username=NEW>CP'], [UNDONE]],
    ['is not tried once the run is stopped', [SET], { meanwhile: (node) => node.stop() }, [], [undefined]],
  ])('%s', async (_, lines, events, sent, undos) => {
    expect(await undo(lines, events)).toMatchObject({ sent, undos });
  });

  it('is not tried where every write is in', async () => {
    const node = new FakeNode(ROWS);
    await applyWrites([writeOf(SET)], node.scene(), node.options());
    expect(node.sent).toEqual([SET]);
  });
});

describe('a write that spoils its screen', () => {
  async function spoil(lines, unread, script = []) {
    const node = new FakeNode(ROWS, script);
    const look = node.look.bind(node);
    node.look = (target) =>
      look(target).rows.some(({ key }) => key === 'BAD')
        ? { kind: 'unread', reason: 'cut', ...unread }
        : look(target);
    const scene = node.scene();
    const { records } = await applyWrites(lines.map(writeOf), scene, node.options());
    return [
      records.map((record) => record.undo?.status),
      node.sent.slice(lines.length),
      scene.observed.get(records[0].write).kind,
    ];
  }
  const BAD = 'add active traps BAD min=1';

  it('is undone all the same, and then those before it', async () => {
    expect(await spoil([SET, BAD], { garbled: true })).toEqual([
      ['undone', 'undone'],
      ['delete active traps BAD min=1', BACK],
      'read',
    ]);
  });

  it('is not undone blindly where the node is silent, or never said yes', async () => {
    expect(await spoil([BAD], {})).toEqual([['failed'], [], 'unread']);
    const lost = { result: { kind: 'unknown', reason: 'no reply' } };
    expect(await spoil([BAD], { garbled: true }, [lost])).toEqual([['failed'], [], 'unread']);
  });

  it('is not put back blindly if it was a deletion', async () => {
    const node = new FakeNode(ROWS, [{ after: () => node.put('active traps BAD') }]);
    const look = node.look.bind(node);
    node.look = (target) =>
      node.sent.length > 0 ? { kind: 'unread', reason: 'cut', garbled: true } : look(target);
    const { records } = await applyWrites(
      [writeOf('delete active traps A min=1 max=3 severity=info')],
      node.scene(),
      node.options(),
    );
    expect([records[0].undo, node.sent.length]).toEqual([
      { status: 'failed', message: expect.stringContaining('could not be read') },
      1,
    ]);
  });

  it('is undone where only its own field can no longer be read', async () => {
    const node = new FakeNode(ROWS, [{ after: () => node.put('active traps A max=3') }]);
    await applyWrites([writeOf(SET)], node.scene(), node.options());
    expect(node.sent).toEqual([SET, BACK]);
  });
});

it.each([
  ['goes on past a table that is full below the size it shows', 'TABLE_FULL', 9, 'done'],
  ['stops at one that is as full as it shows', 'TABLE_FULL', 1, 'skipped'],
  ['stops at any other refusal of a row', 'no right', 9, 'skipped'],
])('an apply %s', async (_, reason, slots, status) => {
  const rows = [`active parameters total_entity_slots=${slots} timer_interval=60`, 'active collections A'];
  const node = new FakeNode(rows, [{ result: { kind: 'refused', reason }, takes: false }]);
  const writes = ['add active collections B', 'set active parameters timer_interval=60>90'].map(writeOf);
  const { records } = await applyWrites(writes, node.scene(), node.options());
  expect(records.map((record) => record.status)).toEqual(['failed', status]);
});
