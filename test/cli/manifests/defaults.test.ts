import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readSettings } from '../../../src/manifests/settings.js';
import { BASE, configText, nodeText, tree } from '../../manifests/tree.js';
import { acmsctl } from '../../support/cli.js';
import { startSite } from '../../support/site.js';

describe('.acmsctl.yaml', () => {
  const read = (text) => readSettings(join(tree({ '.acmsctl.yaml': text }), '.acmsctl.yaml'));

  it('gives paths from its own folder, one or several', async () => {
    const folder = tree({ '.acmsctl.yaml': Buffer.from('\uFEFFfilename: [a, ../b]  \r\nkustomize: c\r\nidl: /x.x\r\n', 'utf16le') });
    const { filename, kustomize, idl } = await readSettings(join(folder, '.acmsctl.yaml'));
    expect([...filename, ...kustomize, idl].map((path) => resolve(path))).toEqual(['a', '../b', 'c', '/x.x'].map((path) => resolve(folder, path)));
  });

  it.each([
    ['idl: a\nsecret: b', /:2: secret is not a known key; did you mean secrets\?/],
    ['yes_to_all: true', /use filename, kustomize/],
    ['secrets:', /:1: secrets needs the path/],
    ['journal: [a]', /journal needs the path/],
    ['filename: []', /filename needs the path/],
    ['filename: "-"', /filename needs the path/],
    ['filename: site ! ours', /comment starts with #/],
    ['- a', /must be lines of key: value/],
    ['idl: a\n---\nidl: b', /several documents/],
  ])('refuses %j', (text, message) => expect(read(text)).rejects.toThrow(message));

  it('is found from a folder below, yields to -f, and is itself no manifest', async () => {
    const folder = tree({ '.acmsctl.yaml': 'filename: .\n', 'base.yaml': BASE, 'nodes/a.yaml': nodeText('a') });
    const run = (...args) => acmsctl(['validate', ...args], { cwd: join(folder, 'nodes') });
    expect(await run('--strict')).toEqual({ status: 0, stdout: 'Valid: 1 node, 1 config.\n', stderr: '' });
    expect((await run('-f', 'a.yaml')).stdout).toBe('Valid: 1 node, 0 configs.\n');
    expect((await run('-f', '../.acmsctl.yaml')).stderr).toContain('is no manifest');
  });

  it('yields to a variable and that to a flag, and lets a saved plan or report stand in for the manifests', async () => {
    const { folder, files } = await startSite(1, { scope: 'active', parameters: { max_logins: 30 } });
    const given = (flag) => (files.flags.includes(flag) ? [`${flag.slice(2)}: ${files.flags[files.flags.indexOf(flag) + 1]}`] : []);
    const nodes = files.flags[files.flags.indexOf('-f') + 1];
    tree({ '.acmsctl.yaml': [`filename: [${nodes}, config.json]`, 'journal: log', ...given('--idl'), ...given('--secrets')].join('\n') }, folder);
    const run = (args, options = {}) => acmsctl(args, { cwd: folder, ...options });

    const report = await run(['drift', '-o', 'json']);
    expect((await run(['drift', '--from', '-'], { input: report.stdout })).status).toBe(2);
    expect((await run(['plan', '--out', 'plan.json'])).status).toBe(2);
    expect((await run(['apply', '--plan', 'plan.json', '-k', '.'])).stderr).toContain('has no kustomization.yaml');
    expect(existsSync(join(folder, 'log'))).toBe(false);
    expect((await run(['apply', '--plan', 'plan.json', '--yes'])).status).toBe(0);
    expect(readdirSync(join(folder, 'log')).filter((name) => name.endsWith('.jsonl'))).toHaveLength(1);

    const env = { ACMSCTL_JOURNAL: 'by-variable' };
    expect((await run(['history'], { env })).stdout).toContain('by-variable');
    expect((await run(['history', '--journal', 'by-flag'], { env })).stdout).toContain('by-flag');
    expect((await run(['import', '--from', '-'], { input: '$ ACMSCFG SET PARAMETER/MAX_LOGINS=31\n' })).stdout).toContain('max_logins: 31');
  });

  it('is not read by the operator', async () => {
    const { stderr } = await acmsctl(['operator', '--shard', 'a'], { cwd: tree({ '.acmsctl.yaml': 'nope: 1' }) });
    expect(stderr).toContain('--shard and --selector go together');
  });
});

it('validate --strict passes a note, and its JSON keeps notes apart from problems', async () => {
  const audit = configText('seen', 'mode: audit', 'priority: 5', 'parameters: { max_logins: 20 }');
  const folder = tree({ 'base.yaml': BASE, 'seen.yaml': audit, 'a.yaml': nodeText('a') });
  const { status, stdout } = await acmsctl(['validate', '--strict', '-f', folder, '-o', 'json']);
  expect([status, JSON.parse(stdout)]).toMatchObject([0, { valid: true, problems: [], notes: [{ message: expect.stringContaining('base enforces') }] }]);
});
