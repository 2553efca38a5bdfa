import { expect, it } from 'vitest';
import { commandFor } from '../../../src/drivers/utilities/commands.js';
import { procedureFor } from '../../../src/drivers/utilities/procedure.js';
import { partsToSend, splitWrite } from '../../../src/drivers/utilities/split.js';
import { splitResult } from '../../../src/drivers/utilities/write-result.js';
import { TABLES } from '../../../src/model/catalogue/index.js';
import { SimulatedNode } from '../../../src/simulator/node/index.js';
import { runProcedure } from '../../../src/simulator/terminal/session.js';
import { nodeNamed, writeOf } from '../../support/fake-node.js';

const collection = (action, values) => ({
  ...writeOf(`${action} stored collections A`),
  id: { entity: 'acc', name: '*', class: 'pool' },
  values,
});
const shape = (parts) => parts.map(({ action, values }) => `${action} ${Object.keys(values).join(' ')}`);

it('leaves a write that fits exactly as it is', () => {
  const write = writeOf('set stored parameters max_logins=1>2 rpc_priority=4>5');
  expect(splitWrite(write, commandFor(write).length)).toEqual([write]);
  expect(splitWrite(write, commandFor(write).length - 1)).toHaveLength(2);
});

it.each([
  ['enabled', ['add storage.begin', 'set state', 'set storage.end', 'set storage.state storage.interval']],
  ['disabled', ['add storage.state storage.interval', 'set storage.begin', 'set state', 'set storage.end']],
])('keeps fields together, and writes no snapshot under half of its settings (%s)', (state, expected) => {
  const values = {
    'storage.state': state,
    'storage.begin': 'now',
    state: 'enabled',
    'storage.end': 'never',
    'storage.interval': '60',
  };
  expect(shape(splitWrite(collection('add', values), 0))).toEqual(expected);
});

it.each([
  ['2040', ['set storage.end', 'set storage.begin']],
  ['2020', ['set storage.begin', 'set storage.end']],
])('keeps the end after the begin while snapshots move from 2030 to %s', (year, expected) => {
  const times = (when) => ({
    'storage.begin': `01-JAN-${when} 00:00:00.00`,
    'storage.end': `02-JAN-${when} 00:00:00.00`,
  });
  expect(shape(splitWrite({ ...collection('set', times(year)), before: times('2030') }, 0))).toEqual(
    expected,
  );
});

it('keeps the working set sizes in one command', () => {
  const write = writeOf('set stored qti wsdefault=1>2 astlm=1>2 wsextent=3>4');
  expect(shape(splitWrite(write, 0))).toEqual(['set wsdefault wsextent', 'set astlm']);
});

it('never splits a trap', () => {
  const write = {
    ...writeOf('set stored traps A min=0>1 max=0>1 severity=info>fatal'),
    id: { entity: 'acc', name: '*', parameter: 'exists' },
  };
  expect(splitWrite(write, 0)).toEqual([write]);
});

it('sends no later part that could reset the location of snapshots', () => {
  const write = collection('add', { 'storage.location': 'A', state: 'enabled' });
  expect(splitWrite(write, 0)).toEqual([write]);
});

it('leaves a write whole if splitting would not make it fit', () => {
  const write = collection('add', { state: 'enabled', 'storage.interval': '60' });
  expect([80, 50].map((room) => partsToSend(write, room).length)).toEqual([2, 1]);
});

const PARTS = ['a', 'b', 'c'].map((field) => ({ values: { [field]: '1' } }));
const UNSENT = expect.stringMatching(/^not sent/);

it.each([
  [0, { kind: 'refused' }, { kind: 'refused', reason: 'no' }],
  [
    1,
    { kind: 'refused' },
    { kind: 'partial', reason: 'command 2 of 3: no', refused: { b: 'no', c: UNSENT } },
  ],
  [
    0,
    { kind: 'partial', refused: {} },
    { kind: 'partial', reason: 'command 1 of 3: no', refused: { b: UNSENT, c: UNSENT } },
  ],
  [2, { kind: 'unknown' }, { kind: 'unknown', reason: 'command 3 of 3: no' }],
])('tells what became of the whole when part %i is %j', (index, result, expected) => {
  expect(splitResult(PARTS, index, { ...result, reason: 'no' })).toEqual(expected);
});

it('keeps the lines and commands of a procedure to what older DCL reads', () => {
  const location = 'L'.repeat(235);
  const defaults = TABLES.parameters.fields.flatMap(({ name, default: value }) =>
    value ? [[name, value]] : [],
  );
  const writes = [
    collection('add', { 'storage.location': location }),
    { ...writeOf('set stored parameters'), values: Object.fromEntries(defaults) },
  ];
  const plan = { node: nodeNamed('n1'), findings: [], refusals: [], writes };
  const text = procedureFor(plan, { plannedAgainst: 'nothing' });
  const longest = (lines) => Math.max(...lines.split('\n').map(({ length }) => length));
  expect(longest(text)).toBeLessThanOrEqual(255);
  expect(longest(text.replaceAll('-\n', ''))).toBeLessThan(1024);
  const node = new SimulatedNode({ name: 'n1' });
  expect(runProcedure(node, text).output).toMatch(/^Done/);
  expect(JSON.stringify(node.snapshot())).toContain(location.toLowerCase());
});
