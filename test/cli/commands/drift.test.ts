import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { changed, numbered, rendered, reported } from '../../report/samples.js';
import { acmsctl, scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';

function saved(text: string | Buffer) {
  const file = join(scratch(), 'saved.json');
  writeFileSync(file, text);
  return file;
}

/** Nodes, and a `drift` that holds them to a config for each of `specs`. */
async function audited(count: number, specs: object[], options = {}) {
  const fleet = await startNodes(count, options);
  const { flags } = await fleet.write(scratch());
  const input = specs
    .map((spec, index) => ({
      apiVersion: 'acmsoperator.io/v1alpha1',
      kind: 'AcmsConfig',
      metadata: { name: `config${index + 1}` },
      spec: { nodeSelector: {}, ...spec },
    }))
    .map((config) => JSON.stringify(config))
    .join('\n---\n');
  const drift = (...args: string[]) =>
    acmsctl(['drift', ...flags, '-f', '-', '--timeout', '30s', ...args], {
      input,
      env: { ACMSCTL_COMMIT: 'c0ffee1' },
    });
  return { nodes: fleet.nodes.map(({ node }) => node), drift };
}

const DEFAULT_LOGINS = { parameters: { max_logins: 20 } };

describe('acmsctl drift', () => {
  it('exits with 0 in sync, and with 2 once a stored value is changed by hand, writing nothing', async () => {
    const { nodes, drift } = await audited(2, [DEFAULT_LOGINS]);
    expect(await drift()).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('2 nodes: 2 in sync.'),
    });

    nodes[1].byHand.stored.setParameters({ max_logins: 7 });
    const { status, stdout } = await drift('-o', 'json');
    expect(status).toBe(2);
    expect(JSON.parse(stdout).items.map(({ report }) => report)).toMatchObject([
      { state: 'InSync', commit: 'c0ffee1' },
      {
        layers: { active: 'InSync', stored: 'Drifted' },
        findings: [
          {
            type: 'Changed',
            actual: '7',
            message: 'correct now, but reverts to 7 when the Remote Manager restarts',
          },
        ],
      },
    ]);
    expect(nodes.flatMap(({ writes }) => writes).filter(({ via }) => via !== 'hand')).toEqual([]);
  });

  it('exits with 1, not 2, when a layer is unread beside drift', async () => {
    const { drift } = await audited(1, [{ parameters: { max_logins: 30 } }], { ssh: false });
    const { status, stdout } = await drift();
    expect(status).toBe(1);
    expect(stdout).toMatch(/Changed +active[^]*Not read[^]*stored parameters\n.*no ssh/);
  });

  it('fails on a pending restart only with --strict', async () => {
    const { nodes, drift } = await audited(1, [{ parameters: { total_entity_slots: 40 } }]);
    nodes[0].byHand.stored.setParameters({ total_entity_slots: 40 });
    const [lenient, strict] = await Promise.all([drift(), drift('--strict')]);
    expect([lenient.status, strict.status]).toEqual([0, 2]);
    expect(lenient.stdout).toContain('waits for a restart of ACMS');
  });

  it('exits with 1 for a conflict, and names both configs', async () => {
    const { drift } = await audited(1, [DEFAULT_LOGINS, { parameters: { max_logins: 30 } }], { ssh: false });
    const { status, stdout } = await drift();
    expect(status).toBe(1);
    expect(stdout).toMatch(/Refused[^]*config1[^]*config2/);
  });

  it('shows a node that no config selects, and fails nothing for it', async () => {
    const onlyFirst = { ...DEFAULT_LOGINS, scope: 'active', nodeSelector: { matchLabels: { shard: 'a' } } };
    const { status, stdout } = await (await audited(2, [onlyFirst], { ssh: false })).drift();
    expect(status).toBe(0);
    expect(stdout).toContain('Not read: 1 skipped node.\n2 nodes: 1 skipped, 1 in sync.');
  });

  it('calls a finding mended only on a node that it could read', async () => {
    const { nodes, drift } = await audited(2, [DEFAULT_LOGINS]);
    for (const node of nodes) node.byHand.stored.setParameters({ max_logins: 7 });
    const old = saved((await drift('-o', 'yaml')).stdout);
    nodes[0].byHand.stored.setParameters({ max_logins: 20 });
    nodes[1].configFile = undefined;
    expect(JSON.parse((await drift('--since', old, '-o', 'json')).stdout).since.findings).toMatchObject([
      { node: 'node1', change: 'mended', key: 'max_logins' },
      { node: 'node2', change: 'new', type: 'Unread' },
      { node: 'node2', change: 'unverified', key: 'max_logins' },
    ]);
  });
});

describe('acmsctl drift --from', () => {
  const staging = reported('b');
  const items = [
    reported('a', [changed()]),
    { ...staging, metadata: { ...staging.metadata, labels: { env: 'staging' } } },
  ];
  const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });

  it('prints a long report whole, with its exit status, from a file that PowerShell saved', async () => {
    const json = await rendered(
      'json',
      numbered(300, (name) => reported(name, [changed()])),
    );
    const file = saved(Buffer.from(`\ufeff${json.replaceAll('\n', '\r\n')}`, 'utf16le'));
    expect(await acmsctl(['drift', '--from', file, '-o', 'json'])).toEqual({
      status: 2,
      stdout: json,
      stderr: '',
    });
  });

  it('filters both reports with -l', async () => {
    const { status, stdout } = await acmsctl(
      ['drift', '--from', '-', '--since', saved(input), '-l', 'env=staging'],
      { input },
    );
    expect(status).toBe(0);
    expect(stdout).toContain('0 new, 0 unchanged, 0 mended, 0 unverified.\n1 node: 1 in sync.');
  });

  it.each([
    [['--from', '-', '-l', 'env=none'], '-l matches none of the 2 reports'],
    [['--from', '-', '--since', '-'], 'standard input can be read only once'],
    [['--from', '-', '-f', 'fleet'], 'cannot be used with'],
    [['--from', 'no-such.json'], 'no-such.json: cannot be read: no such file'],
  ])('refuses %j', async (args, message) => {
    expect(await acmsctl(['drift', ...args], { input })).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});
