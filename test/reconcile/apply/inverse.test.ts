import { describe, expect, it } from 'vitest';
import { effectOf, inverseOf } from '../../../src/reconcile/apply/inverse.js';
import { FakeNode, lineOf, writeOf } from '../../support/fake-node.js';

const T = 'active traps A';
const [SET, ADD, DELETE] = [
  `set ${T} min=1>2 max=3>4`,
  `add ${T} min=2 max=4`,
  `delete ${T} min=1 max=3 severity=info`,
];

// prettier-ignore
describe('a read shows', () => {
  it.each([
    ['all of a change whose fields are in', SET, `${T} min=2 max=4`, 'all', {}],
    ['some of a change with one field in', SET, `${T} min=2 max=3`, 'some', { max: '3' }],
    ['none of a change with no field in', SET, `${T} min=1 max=3`, 'none', { min: '1', max: '3' }],
    ['none of a change, though a field that was sent along is right', `set ${T} min=1>2 max=3>3`, `${T} min=1 max=3`, 'none', { min: '1' }],
    ['nothing clear of an unread field', SET, `${T} min=2`, 'unclear', {}],
    ['nothing clear of a row that is gone', SET, 'active traps', 'unclear', {}],
    ['nothing clear of a stale row', SET, `${T} min=2 max=4 @stale=yes`, 'unclear', {}],
    ['none of an addition without its row', ADD, 'active traps', 'none', {}],
    ['some of an addition whose row has other values', ADD, `${T} min=1 max=3`, 'some', { min: '1', max: '3' }],
    ['all of a deletion whose row is gone', DELETE, 'active traps', 'all', {}],
    ['none of a deletion whose row is there', DELETE, T, 'none', {}],
  ])('%s', (_, line, row, shown, lacking) => {
    const write = writeOf(line);
    expect(effectOf(write, new FakeNode([row]).look(write).rows)).toEqual({ shown, lacking: new Map(Object.entries(lacking)) });
  });
});

// prettier-ignore
describe('the inverse', () => {
  const QUOTA = 'set stored qti fillm=1>2 @account=OLD';
  const moved = (now) => ({ changedSince: [`stored qti had its quotas written to the account OLD, and has the account ${now} now`] });
  it.each([
    ['of a write to an unread table is nothing', DELETE, [], {}],
    ['of a change restores its fields', SET, [`${T} min=2 max=4`], { writes: [`set ${T} min=2>1 max=4>3`] }],
    ['leaves a field that is back already', SET, [`${T} min=2 max=3`], { writes: [`set ${T} min=2>1`] }],
    ['leaves a field that someone has changed', SET, [`${T} min=2 max=7`], { writes: [`set ${T} min=2>1`], changedSince: [`${T} max was left at 4, and is 7 now`] }],
    ['leaves a field that is unread', SET, [`${T} min=1`], { changedSince: [`${T} max was left at 4, and is unread now`] }],
    ['leaves a row that has been deleted', SET, ['active traps'], { changedSince: [`${T} has been deleted since`] }],
    ['leaves a process that has stopped', 'set active servers A creation_delay=1>2', ['active servers'], { changedSince: ['active servers A is no longer running'] }],
    ['of an addition deletes its row', ADD, [`${T} min=2 max=4`], { writes: [`delete ${T} min=2 max=4`] }],
    ['of an addition that is gone is nothing', ADD, ['active traps'], {}],
    ['leaves an added row that someone has changed', ADD, [`${T} min=2 max=7`], { changedSince: [`${T} max was left at 4, and is 7 now`] }],
    ['deletes a row that was added in part, whatever it holds', ADD, [`${T} min=2 max=7`], { writes: [`delete ${T} min=2 max=7`] }, false],
    ['of a deletion adds its row', DELETE, ['active traps'], { writes: [`add ${T} min=1 max=3 severity=info`] }],
    ['of a deletion whose row is back is nothing', DELETE, [`${T} min=1 max=3 severity=info`], {}],
    ['leaves a deleted row that is back with other values', DELETE, [`${T} min=1 max=7`], { changedSince: [`${T} was deleted, and is back with min=1, max=7`] }],
    ['does not guess at a deleted row', `delete ${T} min=1`, ['active traps'], { unrestorable: `${T} was deleted with its max, severity unread, so it cannot be put back as it was; add it by hand (it had min=1)` }],
    ['leaves the quotas of another account', QUOTA, ['stored qti qti_username=NEW fillm=2'], moved('NEW')],
    ['leaves the quotas of an unread account', QUOTA, ['stored qti fillm=2'], moved('unread')],
    ['of another setting does not depend on the account', 'set stored qti retry_timer=1>2', ['stored qti qti_username=NEW retry_timer=2'], { writes: ['set stored qti retry_timer=2>1'] }],
    ['does not switch RPC off again', 'set stored interfaces rpc=disabled>enabled snmp=disabled>enabled', ['stored interfaces rpc=enabled snmp=enabled'], { writes: ['set stored interfaces snmp=enabled>disabled'], kept: ['rpc'] }],
    ['restores no value that was never read', `set ${T} min=>2`, [`${T} min=2`], {}],
    ['restores a field that the catalogue lacks', `set ${T} novel=1>2`, [`${T} novel=2`], { writes: [`set ${T} novel=2>1`] }],
  ])('%s', (_, line, rows, expected, whole?) => {
    const inverse = inverseOf(writeOf(line), new FakeNode(rows).observed, whole);
    expect({ ...inverse, writes: inverse.writes.map(lineOf) }).toEqual({ writes: [], changedSince: [], kept: [], ...expected });
  });

  it('names the account and the configs of its write', () => {
    const { observed } = new FakeNode(['stored qti qti_username=OLD fillm=2']);
    expect(inverseOf(writeOf(`${QUOTA} @from=a,b`), observed).writes).toEqual([writeOf('set stored qti fillm=2>1 @account=OLD @from=a,b')]);
  });
});
