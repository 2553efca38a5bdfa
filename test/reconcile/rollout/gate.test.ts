import { describe, expect, it } from 'vitest';
import { desiredTogether } from '../../../src/manifests/merge.js';
import { OPEN, throughGate } from '../../../src/reconcile/rollout/gate.js';
import { FakeNode, configOf, lineOf, writeOf } from '../../support/fake-node.js';

const ROWS = [
  'active parameters max_logins=1',
  'active interfaces snmp=disabled',
  'active traps',
  'active errorFilters 7 @name=X-W-Y',
];
const [LOGINS, SNMP, TRAP] = [
  'set active parameters max_logins=1>2',
  'set active interfaces snmp=disabled>enabled',
  'add active traps A',
];
const holding = (line) => (write) => (lineOf(write) === line ? 'wait' : undefined);
const waits = (why) => expect.stringContaining(`it waits for a write that is held, without which ${why}`);
const CLASH = [configOf('a', ['errorFilters X-W-Y', 'errorFilters 7 @absent=yes'])];

// prettier-ignore
describe('the gate', () => {
  it.each([
    ['lets all through when it is open', OPEN, [], [LOGINS, SNMP, TRAP], []],
    ['holds one write and not the others', holding(TRAP), [], [LOGINS, SNMP], [[TRAP, 'wait']]],
    ['holds a write that is safe only with a held one', holding(LOGINS), [], [TRAP], [[LOGINS, 'wait'], [SNMP, waits('parameters max_logins')]]],
    ['holds all for an objection that names no write', holding(TRAP), CLASH, [], [[LOGINS, waits('errorFilters')], [SNMP, waits('errorFilters')], [TRAP, 'wait']]],
    ['does not judge again what it lets through whole', OPEN, CLASH, [LOGINS, SNMP, TRAP], []],
  ])('%s', (_, gate, configs, open, held) => {
    const result = throughGate([LOGINS, SNMP, TRAP].map(writeOf), gate, new FakeNode(ROWS).scene({ desired: desiredTogether(configs) }));
    expect([result.open.map(lineOf), result.held.map(({ write, reason }) => [lineOf(write), reason])]).toEqual([open, held]);
  });
});
