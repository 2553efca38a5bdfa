import { readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';
import { runHere } from '../../support/in-process.js';

async function fleetOf(count: number, options = {}) {
  const fleet = await startNodes(count, options);
  const { flags, nodes: file } = await fleet.write(scratch());
  const get = (...args) => runHere(['get', ...flags, '--timeout', '30s', ...args]);
  const answers = async (...conditions) => {
    const { stdout } = await get('-o', 'json', ...conditions.flatMap((each) => ['--where', each]));
    return JSON.parse(stdout).items.map(({ metadata, match }) => `${metadata.name} ${match}`);
  };
  return { nodes: fleet.nodes.map(({ node }) => node), get, answers, file };
}

describe('get --where', () => {
  it('shows only the nodes and values that match, comparing numbers as numbers', async () => {
    const { nodes, get } = await fleetOf(3);
    for (const layer of ['active', 'stored']) {
      nodes[0].byHand[layer].setParameters({ max_logins: 100 });
      nodes[2].byHand[layer].setParameters({ max_logins: 30 });
    }
    nodes[2].byHand.stored.setParameters({ max_logins: 7 });
    expect(await get('--where', 'max_logins<30')).toEqual({
      status: 0,
      stderr: '',
      stdout: `node2

  parameters    active  stored
    max_logins  20      20

node3

  parameters    active  stored
    max_logins  30      7       <- differs

2 of 3 nodes match parameters.max_logins<30.
`,
    });
  });

  it('holds several conditions to one layer, unless they name theirs', async () => {
    const { nodes, answers } = await fleetOf(1);
    nodes[0].byHand.active.setParameters({ max_logins: 5 });
    nodes[0].byHand.stored.setParameters({ max_logins: 40 });
    expect(await answers('max_logins>10', 'max_logins<30')).toEqual([]);
    expect(await answers('stored.max_logins>10', 'ACTIVE.MAX_LOGINS < 30')).toEqual(['node1 yes']);
    expect(await answers('active.max_logins>10')).toEqual([]);
  });

  it('compares canonical values, finds rows by their keys, and joins tables by node', async () => {
    const { nodes, answers } = await fleetOf(2);
    nodes[1].byHand.active.addTrap({ entity: 'exc', name: 'ORDERS', parameter: 'exists' });
    const both = ['node1 yes', 'node2 yes'];
    expect(await answers('security_audit_level=warn,error,fatal')).toEqual(both);
    expect(await answers('security_audit_level<f', 'max_logins==020')).toEqual(both);
    expect(await answers('name="orders"', 'severity=E')).toEqual(['node2 yes']);
    expect(await answers('name=orders', 'severity=info')).toEqual([]);
    expect(await answers('traps.name=orders', 'tsc.max_logins>0')).toEqual(['node2 yes']);
    expect(await answers('storage.end>2030-01-01')).toEqual(both);
  });

  it('names a node whose unread layer may match, in every format, and exits with 1', async () => {
    const { nodes, get, answers } = await fleetOf(2);
    nodes[1].configFile = undefined;
    expect(await answers('max_logins>50')).toEqual(['node2 unknown']);
    expect(await answers('traps.name=ORDERS')).toEqual(['node2 unknown']);
    expect(await answers('active.max_logins>50')).toEqual([]);
    expect(await get('--where', 'max_logins>50')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^Not read.*\n +node2\n[^]*0 of 2 nodes match .* 1 more may/),
    });
    const { status, stdout } = await get('--where', 'max_logins>50', '-o', 'csv');
    expect([status, parse(stdout, { columns: true })]).toMatchObject([
      1,
      [{ node: 'node2', stored: 'unread' }],
    ]);
  });

  it('does not take a node without ssh, or a suspended one, for no match', async () => {
    const { answers, file } = await fleetOf(2, { ssh: false });
    writeFileSync(file, readFileSync(file, 'utf8').replace('spec:\n', 'spec:\n  suspend: true\n'));
    expect(await answers('max_logins>50')).toEqual(['node1 unknown', 'node2 unknown']);
  });

  it.each([
    ['max_logins', 'has no comparison'],
    ['max_logins=>3', '=> is no comparison'],
    ['<3', 'names no setting'],
    ['max_logins<', 'has no value; use a whole number'],
    ['max_logins<many', '"many" is no value of max_logins'],
    ['max_lgoins<3', 'did you mean max_logins?'],
    ['snmp<enabled', 'have no order'],
    ['max_logins<3 and max_agents>1', 'give each its own --where'],
    ['stored.max_tasks=1', 'has no stored value'],
  ])('refuses %s before it reads a manifest', async (condition, cause) => {
    expect(await runHere(['get', '--where', condition])).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  });

  it('refuses a setting that the named tables lack', async () => {
    expect((await runHere(['get', 'traps', '--where', 'max_logins=1'])).stderr).toContain(
      'is in parameters, tsc',
    );
  });
});

describe('get -o csv', () => {
  it('gives a line for each value, in which a name cannot be a formula', async () => {
    const { nodes, get } = await fleetOf(1);
    nodes[0].byHand.active.addTrap({ entity: 'exc', name: 'A,=1+1', parameter: 'exists' });
    const { status, stdout } = await get('traps', 'errorFilters', '-o', 'csv');
    const lines = parse(stdout, { columns: true });
    expect(status).toBe(0);
    expect(lines.filter(({ field }) => field === 'max')).toMatchObject([
      { node: 'node1', table: 'traps', key: '*/*/exists', active: '-1', stored: '-1', differs: '' },
      { key: "exc/A,'=1+1/exists", active: '-1', stored: '', differs: 'yes' },
    ]);
    expect(lines.at(-1)).toMatchObject({ table: 'errorFilters', note: 'no rows' });
  });
});
