import { describe, expect, it } from 'vitest';
import { desiredTogether } from '../../../src/manifests/merge.js';
import { guardNeeds, objectionsTo, unjudgeable } from '../../../src/reconcile/guards/guards.js';
import { FakeNode, configOf, nodeNamed, writeOf } from '../../support/fake-node.js';

/** Each objection, after the place of its write in the list, or else the table that it is about. */
function judge(rows, lines, { configs = [], ...rest } = {}, prepare = () => undefined) {
  const scene = new FakeNode(rows).scene({ desired: desiredTogether(configs), ...rest });
  prepare(scene);
  const writes = lines.map(writeOf);
  return objectionsTo(writes, scene).map(
    ({ write, layer, table, reason, sources, message }) =>
      `${write ? writes.indexOf(write) : `${layer} ${table}`} ${reason} [${sources}] ${message}`,
  );
}
const judges = (_, rows, lines, expected, scene) => expect(judge(rows, lines, scene)).toEqual(expected);

// prettier-ignore
describe('the guards of our own access', () => {
  const node = (logins, snmp, layer = 'active') => [`${layer} parameters max_logins=${logins} timer_interval=30`, `${layer} interfaces rpc=enabled snmp=${snmp}`];
  const [oneLogin, snmpOn, snmpOff] = ['set active parameters max_logins=2>1', 'set active interfaces snmp=disabled>enabled', 'set active interfaces snmp=enabled>disabled'];
  const rpcOff = 'set stored interfaces rpc=enabled>disabled';
  const lockout = (index) => [`${index} Unsafe [base] parameters max_logins: 1 would cut off our own access, since the SNMP interface takes that login; raise it, or disable snmp`];
  it.each([
    ['refuse to switch RPC off', node(2, 'enabled', 'stored'), [rpcOff], ['0 Unsafe [base] interfaces rpc: disabled would cut off our own access; only a node with activeVia: ssh can have it']],
    ['let RPC go on a node that is managed over SSH', node(2, 'enabled', 'stored'), [rpcOff], [], { node: nodeNamed('n1', { activeVia: 'ssh' }) }],
    ['pass a field that the catalogue lacks', ['active parameters novel=1'], ['set active parameters novel=1>2'], []],
    ['refuse one login under SNMP', node(2, 'enabled'), [oneLogin], lockout(0)],
    ['refuse SNMP on one login', node(1, 'disabled'), [snmpOn], lockout(0)],
    ['refuse it at the next start too', node(2, 'enabled', 'stored'), ['set stored parameters max_logins=2>1'], lockout(0)],
    ['refuse the second half of a lock-out', node(2, 'disabled'), [snmpOn, oneLogin], lockout(1)],
    ['pass one login without SNMP', node(2, 'disabled'), [oneLogin], []],
    ['pass one login once SNMP is off', node(2, 'enabled'), [snmpOff, oneLogin], []],
    ['refuse one login before SNMP is off', node(2, 'enabled'), [oneLogin, snmpOff], lockout(0)],
    ['count no write to the other layer', [...node(2, 'enabled'), ...node(2, 'enabled', 'stored')], ['set stored interfaces snmp=enabled>disabled', oneLogin], lockout(1)],
    ['look past a write to another field', node(2, 'disabled'), [oneLogin, 'set active parameters timer_interval=30>5', snmpOn], lockout(2)],
    ['pass more logins under SNMP', node(2, 'enabled'), ['set active parameters max_logins=2>3'], []],
    ["pass the TSC's own max_logins", [...node(2, 'enabled'), 'active tsc max_logins=2'], ['set active tsc max_logins=2>1'], []],
  ])('%s', judges);
});

// prettier-ignore
describe('the guards of accounts', () => {
  const shared = ['stored acc acc_username=SYS fillm=1', 'stored qti qti_username=SYS fillm=1'];
  const tsc = ['stored tsc cp_username=CP tsc_username=TSC cp_slots=1', 'stored cp fillm=1', ...shared];
  const asking = (...lines) => ({ configs: lines.map((line, index) => configOf('ab'[index], [line])) });
  const rename = 'set stored tsc cp_username=CP>NEW';
  const moving = (index) => [`${index} Unsafe [base] cp: its account changes, and its quotas were read from the old one; apply cp_username first, and declare the quotas after the restart`];
  it.each([
    ['refuse two values in one account', shared, [], ['stored qti Conflict [a,b] acc and qti share the account SYS, but a asks for fillm 5 and b for 6; make them agree, or use separate accounts'], asking('acc fillm=5', 'qti fillm=6')],
    ['pass one value twice', shared, [], [], asking('acc fillm=5', 'qti fillm=5')],
    ['pass two quotas in one account', shared, [], [], asking('acc fillm=5', 'qti enqlm=6')],
    ['pass two values in two accounts', tsc, [], [], asking('acc fillm=5', 'cp fillm=6')],
    ['refuse a new account beside a write of quotas', tsc, ['set stored cp fillm=1>2', rename], moving(1)],
    ['refuse a new account under enforced quotas', tsc, [rename], moving(0), asking('cp fillm=1')],
    ['pass a new account under audited quotas', tsc, [rename], [], { configs: [configOf('a', ['cp fillm=1'], { mode: 'audit' })] }],
    ['pass a new account for another process', tsc, ['set stored cp fillm=1>2', 'set stored tsc tsc_username=TSC>NEW'], []],
    ['pass the quotas of an application', ['stored applications A fillm=1'], ['set stored applications A fillm=1>2'], []],
  ])('%s', judges);
});

// prettier-ignore
describe('the guard of what a write says of the past', () => {
  const stale = (label, ...hows) => hows.map((how) => `0 Stale [base] ${label}: the plan does not match the node, for ${how}; make the plan again`);
  const [trap, row] = ['active traps A', ['active traps A min=1 max=2']];
  it.each([
    ['refuses a write to an unread table', [], [`add ${trap}`], stale(trap, 'the table was not read')],
    ['refuses to add a row that exists', row, [`add ${trap} min=1`], stale(trap, 'the row exists')],
    ['refuses to change a row that is gone', ['active traps'], [`set ${trap} min=1>2`], stale(trap, 'there is no such row')],
    ['refuses a wrong earlier value', row, [`set ${trap} min=0>2`], stale(trap, 'min is 1 and not 0')],
    ['refuses a missing earlier value', row, [`set ${trap} min=>2`], stale(trap, 'min is 1 and not unread')],
    ['refuses an earlier value that was not read', row, [`set ${trap} severity=info>warn`], stale(trap, 'severity is unread and not info')],
    ['refuses a deletion that leaves out part of the row', row, [`delete ${trap} min=1`], stale(trap, 'max is 2 and not unread')],
    ['refuses quotas of another account', ['stored qti qti_username=NEW fillm=1'], ['set stored qti fillm=1>2 @account=OLD'], stale('stored qti', 'its quotas are no longer those of the account OLD')],
    ['passes quotas of the same account', ['stored qti qti_username=OLD fillm=1'], ['set stored qti fillm=1>2 @account=OLD'], []],
    ['passes true writes', [...row, 'active traps B min=1'], [`set ${trap} min=1>2`, 'delete active traps B min=1', 'add active traps C min=1'], []],
  ])('%s', judges);
});

// prettier-ignore
describe('the guard of the next start', () => {
  const node = (slots) => [`stored parameters total_entity_slots=${slots} timer_interval=30`, 'stored collections A', 'stored collections B', 'active collections'];
  const [resize, add] = [(from, to) => `set stored parameters total_entity_slots=${from}>${to}`, (key) => `add stored collections ${key}`];
  const full = (index, rows, slots) => [`${index} Unsafe [base] stored collections: ${rows} rows would not fit the ${slots} of total_entity_slots at the next start; raise it, or keep fewer rows`];
  it.each([
    ['refuses fewer slots than rows', node(3), [resize(3, 1)], full(0, 2, 1)],
    ['passes as many slots as rows', node(3), [resize(3, 2)], []],
    ['counts the rows that are deleted', node(3), [resize(3, 1), 'delete stored collections A'], []],
    ['blames the last row that is added', node(3), ['set stored parameters timer_interval=30>5', add('C'), add('D'), add('E')], full(3, 5, 3)],
    ['counts the slots that are added', node(2), ['set stored parameters timer_interval=30>5', resize(2, 3), add('C')], []],
    ['counts no running row', node(2), ['add active collections C'], []],
    ['counts no running size', [...node(2), 'active parameters total_entity_slots=2'], ['set active parameters total_entity_slots=2>1'], []],
    ['does not blame a size that stays too small', node(1), [resize(1, 1)], []],
    ['does not blame a size that grows', node(0), [resize(0, 1)], []],
  ])('%s', judges);
});

// prettier-ignore
describe('the guards of rows and values', () => {
  const traps = ['active traps A', 'stored traps A'];
  const deletes = ['delete active traps A @from=a', 'add active traps B @from=c', 'delete stored traps A @from=b'];
  const filter = ['active errorFilters 7 @name=X-W-Y', 'active errorFilters 8 @name=X-W-Z'];
  const saying = (...lines) => ({ configs: lines.map((line, index) => configOf('ab'[index], [`errorFilters ${line}`])) });
  const servers = ['A', 'B'].map((key) => `active servers ${key} minimum_instances=1 maximum_instances=3 creation_delay=1`);
  const raise = 'set active servers A minimum_instances=1>4';
  const above = (index, label, low, high) => `${index} Unsafe [base] ${label}: with the node's present values, ${low} may not be above ${high}; declare both`;
  const clash = [above(0, 'servers A', 'minimum_instances (4)', 'maximum_instances (3)')];
  const quotas = ['acc', 'qti'].map((name) => `stored ${name} ${name}_username=SYS wsdefault=1 wsquota=9`);
  it.each([
    ['refuse one deletion too many', traps, deletes, ['2 TooManyDeletes [a,b] 2 deletions on this node, and the limit is 1 (traps A); if they are meant, raise --max-deletes'], { maxDeletes: 1 }],
    ['pass deletions up to the limit', traps, deletes, [], { maxDeletes: 2 }],
    ['refuse two words on one filter', filter, [], ['active errorFilters Conflict [a,b] errorFilters 7 (X-W-Y): a says present and b says absent, one by name and one by code; declare it the same way in both'], saying('X-W-Y', '7 @absent=yes')],
    ['pass one word twice', filter, [], [], saying('X-W-Y', '7')],
    ['pass two words on two filters', filter, [], [], saying('X-W-Y', '8 @absent=yes')],
    ['pass filters that nobody declares', filter, [], []],
    ["refuse a minimum above the node's maximum", servers, [raise], clash],
    ['pass it if the maximum is raised too', servers, ['set active servers A maximum_instances=3>4', raise], []],
    ['count no maximum of another row', servers, [raise, 'set active servers B maximum_instances=3>9'], clash],
    ['do not blame a write to another field', servers, [raise, 'set active servers A creation_delay=1>2'], clash],
    ['judge the quotas of one account together', quotas, ['set stored acc wsdefault=1>6', 'set stored qti wsquota=9>5'], ['acc', 'qti'].map((name, index) => above(index, name, 'wsdefault (6)', 'wsquota (5)'))],
  ])('%s', judges);

  it.each([[4, false], [5, true], [9, true], [10, false]])('hold %i against a range of 5 to 9 that the node shows', (value, passes) => {
    const target = { layer: 'active', table: 'parameters' };
    const hint = ({ observed }) => observed.set(target, { ...observed.get(target), hints: { timer_interval: { min: 5, max: 9 } } });
    expect(judge(['active parameters timer_interval=7'], [`set active parameters timer_interval=7>${value}`], {}, hint)).toEqual(
      passes ? [] : [`0 Unsafe [base] parameters timer_interval: this node takes only 5 to 9, not ${value}`],
    );
  });
});

// prettier-ignore
describe('the guard of what a driver can express', () => {
  const write = ['add active traps A min=1'];
  const unreadable = ({ table }, fields) => fields.map((field) => `${table} lacks ${field}`);
  const configs = [configOf('a', ['qti retry_timer=1'], { scope: 'active' })];
  const driving = (driver) => ({ configs, session: { driver: ({ layer }) => layer === 'active' && { objection: () => undefined, ...driver } } });
  it.each([
    ['refuses what cannot be sent', ['active traps'], write, ['0 Unwritable [base] no such call'], driving({ objection: () => 'no such call' })],
    ['refuses what cannot be read back, written or only declared', ['active traps'], write, ['0 Unwritable [base] traps lacks min', 'active qti Unwritable [] qti lacks retry_timer'], driving({ unreadable })],
    ['has no word where nothing is written', [], [], [], driving({ unreadable })],
  ])('%s', judges);
});

// prettier-ignore
describe('a write that the guards cannot judge', () => {
  const [oneLogin, shrink] = ['set active parameters max_logins=2>1', 'set stored parameters total_entity_slots=3>2'];
  const blind = (ours, theirs, why) => `${ours} is not written, since whether that is safe depends on ${theirs}, which is unread: ${why}`;
  it.each([
    ['is one whose other half is in an unread table', [], oneLogin, blind('active parameters', 'interfaces snmp', 'it was not read')],
    ['is one whose other half was not reported', ['active interfaces rpc=enabled'], oneLogin, blind('active parameters', 'interfaces snmp', 'the node did not report it')],
    ['is a smaller size for unread rows', [], shrink, blind('stored parameters', 'collections', 'it was not read')],
    ['is a stored row for a table of unread size', ['stored collections'], 'add stored collections A', blind('stored collections A', 'parameters total_entity_slots', 'it was not read')],
    ['is not a smaller size for no rows', ['stored collections'], shrink, undefined],
    ['is a quota of an unread account', [], 'set stored cp fillm=1>2', blind('stored cp', 'tsc cp_username', 'it was not read')],
  ])('%s', (_, rows, line, expected) => {
    expect(unjudgeable(writeOf(line), new FakeNode(rows).observed)).toBe(expected);
  });

  it("is refused, with the driver's reason", () => {
    const unread = ({ observed }) => observed.set({ layer: 'active', table: 'interfaces' }, { kind: 'read', rows: [], unreadFields: { snmp: 'not in the IDL' } });
    expect(judge(['active parameters max_logins=2'], [oneLogin], {}, unread)).toEqual([`0 Unsafe [base] ${blind('active parameters', 'interfaces snmp', 'not in the IDL')}`]);
  });

  it('is not one that rests on its own row alone', () => {
    expect(guardNeeds(['set stored qti fillm=1>2', 'set stored cp novel=1>2', 'set stored parameters total_entity_slots=2>3'].map(writeOf))).toEqual([]);
  });
});
