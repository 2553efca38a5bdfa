import { expect, it } from 'vitest';
import { applyWrites } from '../../../src/reconcile/apply/apply.js';
import { FakeNode, REFUSED, writeOf } from '../../support/fake-node.js';

const ROWS = [
  'active traps A min=1 max=0 severity=info',
  'active parameters max_logins=5 timer_interval=60 error_interval=1 rpc_priority=5',
  'stored collections A state=disabled storage.location=MINE',
  'stored qti retry_timer=1 fillm=10',
];
const LOGINS = 'set active parameters max_logins=5>6';
const SEVERITY = 'set active traps A severity=info>warn';

async function apply(lines, script) {
  const node = new FakeNode(ROWS, script);
  const { records } = await applyWrites(lines.map(writeOf), node.scene(), node.options());
  return { records, statuses: records.map(({ status }) => status), undos: node.sent.slice(lines.length) };
}

// prettier-ignore
it.each([
  ['puts back a threshold that fell to its default', SEVERITY, { severity: 'warn', min: '-1' }, 'partial', ['set active traps A min=-1>1 severity=warn>info']],
  ['puts back a location that fell to its default', 'set stored collections A state=disabled>enabled', { state: 'enabled', 'storage.location': 'ACMS$MGMT_SNAPSHOT' }, 'partial', ['set stored collections A state=enabled>disabled storage.location=ACMS$MGMT_SNAPSHOT>MINE']],
  ['puts back a field that took "leave alone" for a value', LOGINS, { max_logins: '6', timer_interval: '-1' }, 'partial', ['set active parameters max_logins=6>5 timer_interval=-1>60']],
  ["puts back a field that got another's value", LOGINS, { timer_interval: '6' }, 'partial', ['set active parameters timer_interval=6>60']],
  ['leaves a value that a person may have set', LOGINS, { max_logins: '6', timer_interval: '30' }, 'partial', ['set active parameters max_logins=6>5']],
  ['leaves a value that only happens to equal one that was written', LOGINS, { max_logins: '6', timer_interval: '6' }, 'partial', ['set active parameters max_logins=6>5']],
  ['leaves it too where another field of the write did not take', `${LOGINS} error_interval=1>2`, { max_logins: '6', timer_interval: '6' }, 'partial', ['set active parameters max_logins=6>5']],
  ['leaves a zero that is out of range', LOGINS, { max_logins: '6', timer_interval: '0' }, 'partial', ['set active parameters max_logins=6>5']],
  ['leaves text that a person may have set', 'set stored collections A state=disabled>enabled', { state: 'enabled', 'storage.location': 'YOURS' }, 'partial', ['set stored collections A state=enabled>disabled']],
  ['leaves a threshold that a person may have set', SEVERITY, { severity: 'warn', min: '0' }, 'partial', ['set active traps A severity=warn>info']],
  ['takes no notice of a quota, which others share', 'set stored qti retry_timer=1>2', { retry_timer: '2', fillm: '20' }, 'done', []],
  ['takes no notice of what only a restart changes', LOGINS, { max_logins: '6', rpc_priority: '7' }, 'done', []],
  ['blames no write that does not show', LOGINS, { timer_interval: '30' }, 'failed', []],
])('a read-back of the whole row %s', async (_, line, takes, status, undos) => {
  expect(await apply([line], [{ takes }])).toMatchObject({ statuses: [status], undos });
});

it('says which field moved, and records what it would take to put it back', async () => {
  const { records } = await apply([SEVERITY], [{ takes: { severity: 'warn', min: '-1', max: '1' } }]);
  expect(records[0]).toMatchObject({
    message: expect.stringMatching(/min, which was not sent, went from 1 to -1; max.* is left so/),
    sideEffects: { values: { min: '-1' }, before: { min: '1' } },
  });
});

it('does not blame one write for the next of its batch, or a refused one for anything', async () => {
  expect((await apply([LOGINS, 'set active parameters timer_interval=60>90'], [])).statuses).toEqual([
    'done',
    'done',
  ]);
  expect((await apply([SEVERITY], [{ ...REFUSED, takes: { min: '-1' } }])).statuses).toEqual(['failed']);
});

it('sends the rest of a trap as the latest read has it, whatever the plan says', async () => {
  const node = new FakeNode(ROWS);
  const rests = [];
  const driver = {
    ...node,
    read: (target) => node.read(target),
    write: (write) => (rests.push(write.unchanged), node.write(write)),
  };
  const writes = [{ ...writeOf(SEVERITY), unchanged: { min: '0' } }, writeOf('set active traps A max=0>1')];
  await applyWrites(writes, node.scene({ session: { driver: () => driver } }), node.options());
  expect(rests).toEqual([
    { min: '1', max: '0' },
    { min: '1', severity: 'warn' },
  ]);
});

it('reads a trap again before its second write, also with another write between', async () => {
  const node = new FakeNode(ROWS);
  const lines = [SEVERITY, LOGINS, 'set active traps A max=0>1'];
  await applyWrites(lines.map(writeOf), node.scene(), node.options());
  expect(node.log.indexOf('read active traps')).toBeLessThan(node.log.indexOf(lines[2]));
});
