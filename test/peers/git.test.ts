import { execFileSync } from 'node:child_process';
import { renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { commitOf } from '../../src/cli/manifests/git/commit.js';
import { loadManifests } from '../../src/manifests/load.js';
import { BASE, TRAPS, configText, nodeText, tree } from '../manifests/tree.js';
import { startSite } from '../support/site.js';

it("reports and the journal name the manifests' commit, and say when the files are not that commit's", async () => {
  const site = await startSite(1, { scope: 'active', parameters: { max_logins: 30 } });
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
      cwd: site.folder,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  const reported = async () =>
    JSON.parse((await site.run('drift', '-o', 'json')).stdout).items[0].report.commit;
  const commit = () => (git('add', '.'), git('commit', '-m', 'Change'), git('rev-parse', 'HEAD'));
  expect(await reported()).toBeUndefined();

  git('init');
  writeFileSync(join(site.folder, 'traps.yaml'), '');
  const head = commit();
  writeFileSync(join(site.folder, 'notes.txt'), 'no manifest');
  await site.run('apply', '--yes');
  expect([
    await reported(),
    JSON.parse((await site.bare('history', '-o', 'json')).stdout).items[0].commit,
  ]).toEqual([head, head]);

  rmSync(join(site.folder, 'traps.yaml'));
  expect(await reported()).toBe(`${head}-dirty`);
  const next = commit();
  site.declare({ scope: 'active', parameters: { max_logins: 31 } });
  expect(await reported()).toBe(`${next}-dirty`);

  git('rm', '--cached', 'config.json');
  writeFileSync(join(site.folder, '.gitignore'), 'config.json');
  const last = commit();
  expect(await reported()).toBe(`${last}-dirty`);
});

describe('a commit', () => {
  const SITE = {
    'site/base.yaml': BASE,
    'site/deep/er/traps.yaml': TRAPS,
    'site/notes.txt': 'a',
    'other/node.yaml': nodeText('a'),
  };

  function repository(files = SITE) {
    const top = tree(files);
    const git = (...args) =>
      execFileSync(
        'git',
        [
          '-c',
          'user.name=test',
          '-c',
          'user.email=test@example.com',
          '-c',
          'protocol.file.allow=always',
          ...args,
        ],
        {
          cwd: top,
          encoding: 'utf8',
          stdio: 'pipe',
        },
      ).trim();
    const commit = () => (git('add', '.'), git('commit', '--allow-empty', '-m', 'Change'));
    git('init');
    commit();
    const warnings = [];
    return {
      top,
      git,
      commit,
      warnings,
      write: (more) => tree(more, top),
      remove: (path) => rmSync(join(top, path), { recursive: true }),
      link: (target, path) => symlinkSync(target, join(top, path)),
      async recorded(paths = ['site']) {
        const head = git('rev-parse', 'HEAD');
        const manifests = await loadManifests(paths.map((path) => resolve(top, path)));
        return (await commitOf(manifests, (why) => warnings.push(why)))?.replace(head, 'HEAD');
      },
    };
  }
  const edited = { 'site/base.yaml': BASE.replace('30', '31') };
  const withSubmodule = (at) => {
    const inner = repository({ 'shared.yaml': configText('a-shared') });
    at.git('submodule', 'add', inner.top, 'site/shared');
    at.commit();
  };

  it.each([
    [
      'other files have changed or gone',
      (at) => (at.write({ 'site/notes.txt': 'b', 'site/.x/a.yaml': '' }), at.remove('other')),
    ],
    [
      'Git converted the line endings',
      (at) => (
        at.write({ '.gitattributes': '*.yaml eol=crlf' }),
        at.commit(),
        at.remove('site'),
        at.git('checkout', '.')
      ),
    ],
    [
      'an ignored file has gone',
      (at) => (at.write({ '.acmsignore': 'deep/' }), at.commit(), at.remove('site/deep')),
    ],
    ['a link leads elsewhere in the repository', (at) => (at.link('../other', 'site/nodes'), at.commit())],
    ['a submodule is as recorded', withSubmodule],
  ])('is clean when %s', async (_, change) => {
    const at = repository();
    change(at);
    expect([await at.recorded(), at.warnings]).toEqual(['HEAD', []]);
  });

  it.each([
    ['a subfolder was deleted', (at) => at.remove('site/deep')],
    ['a change is only staged', (at) => (at.write(edited), at.git('add', '.'))],
    [
      'Git ignores a file',
      (at) => (
        at.write({ '.gitignore': 'local.yaml' }),
        at.commit(),
        at.write({ 'site/local.yaml': configText('local') })
      ),
    ],
    [
      'Git is told to assume no change',
      (at) => (at.git('update-index', '--assume-unchanged', 'site/base.yaml'), at.write(edited)),
    ],
    [
      'a sparse checkout leaves a folder out',
      (at) => at.git('sparse-checkout', 'set', '--no-cone', '/site/base.yaml'),
    ],
    ['a new .acmsignore leaves a file out', (at) => at.write({ '.acmsignore': 'deep/' })],
    [
      'an .acmsignore has gone',
      (at) => (at.write({ '.acmsignore': 'deep/' }), at.commit(), at.remove('.acmsignore')),
    ],
    [
      'a link leads out of the repository',
      (at) => (at.link(tree({ 'a.yaml': nodeText('b') }), 'site/nodes'), at.commit()),
    ],
    ['a link is new', (at) => at.link('../other/node.yaml', 'site/node.yaml')],
    [
      'a link to a folder has gone',
      (at) => (at.link('../other', 'site/nodes'), at.commit(), at.remove('site/nodes')),
    ],
    [
      'a file of a submodule has changed',
      (at) => (withSubmodule(at), at.write({ 'site/shared/shared.yaml': configText('a-other') })),
    ],
    ['a submodule is not checked out', (at) => (withSubmodule(at), at.git('submodule', 'deinit', '--all'))],
  ])('is dirty when %s', async (_, change) => {
    const at = repository();
    change(at);
    expect([await at.recorded(), at.warnings]).toEqual(['HEAD-dirty', []]);
  });

  it('is dirty with a file from outside the repository, and clean through a link from outside', async () => {
    const at = repository();
    const outside = tree({ 'a.yaml': configText('a') });
    symlinkSync(at.top, join(outside, 'current'));
    expect(await at.recorded([join(outside, 'a.yaml'), 'site'])).toBe('HEAD-dirty');
    expect(await at.recorded([join(outside, 'current/site')])).toBe('HEAD');
  });

  it('is of what was read, not of what is on the disk by the time that Git is asked', async () => {
    const at = repository();
    at.write(edited);
    const manifests = await loadManifests([join(at.top, 'site')]);
    at.git('checkout', '.');
    expect(await commitOf(manifests, () => undefined)).toMatch(/-dirty$/);
  });

  it.each([
    ['relative, as in a hook', (at) => ({ GIT_DIR: relative('.', join(at.top, '.git')) })],
    ['absolute', (at) => ({ GIT_DIR: join(at.top, '.git') })],
    ['empty', () => ({ GIT_DIR: '' })],
    ["another repository's", () => ({ GIT_DIR: join(repository({ a: 'a' }).top, '.git') })],
    [
      'all that leads to the repository',
      (at) => {
        const [store, here] = [join(tree({}), 'store'), (path) => relative('.', path)];
        renameSync(join(at.top, '.git'), store);
        return { GIT_DIR: here(store), GIT_WORK_TREE: here(at.top) };
      },
    ],
  ])('is found, and is clean, where GIT_DIR is %s', async (_, variables) => {
    const at = repository();
    const head = at.git('rev-parse', 'HEAD');
    for (const [name, value] of Object.entries<string>(variables(at))) vi.stubEnv(name, value);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await commitOf(await loadManifests([join(at.top, 'site')]), () => undefined)).toBe(head);
  });

  it("is left out with Git's reason when Git refuses the checkout", async () => {
    const at = repository();
    const manifests = await loadManifests([join(at.top, 'site')]);
    // Git's own switch for the checkout of another owner, which only root could make.
    vi.stubEnv('GIT_TEST_ASSUME_DIFFERENT_OWNER', '1');
    vi.stubEnv('GIT_CONFIG_GLOBAL', '/dev/null');
    vi.stubEnv('GIT_CONFIG_NOSYSTEM', '1');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect([await commitOf(manifests, (why) => at.warnings.push(why)), at.warnings]).toEqual([
      undefined,
      [expect.stringMatching(/^no commit is recorded.*dubious ownership.*safe.directory/)],
    ]);
  });
});
