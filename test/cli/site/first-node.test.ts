/** Runs the commands of docs/first-node.md, as the page has them. */
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ignore from 'ignore';
import { expect, it } from 'vitest';
import { acmsctl, ROOT, scratch } from '../../support/cli.js';
import { ourWrites } from '../../support/engine.js';
import { startNodes } from '../../support/fleet.js';

function blocksOf(name, language) {
  const page = readFileSync(join(ROOT, 'docs', name), 'utf8');
  return [...page.matchAll(/^```(\w+)\n([^]*?)^```/gm)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);
}

it('five commands audit twelve nodes, and one more enforces what they have', async () => {
  const [five, [accept], [enforce]] = blocksOf('first-node.md', 'sh').map((block) =>
    block.trim().split('\n'),
  );
  const [passed, found] = blocksOf('first-node.md', 'text');
  const fleet = await startNodes(12);
  const home = scratch();
  const rows = fleet.nodes.map(({ node, terminal }) => `${node.name};127.0.0.1;${terminal.port};prod\r\n`);
  writeFileSync(join(home, 'hosts.csv'), `\ufeffName;Host;SSH port;Env\r\n${rows.join('')}`);
  mkdirSync(join(home, '.ssh'));
  writeFileSync(join(home, '.ssh', 'acms'), fleet.secret['ssh-privatekey']);

  let cwd = home;
  async function type(line) {
    const [program, ...words] = line.replace('~', home).split(' ');
    if (program === 'cd') return { status: 0, stdout: (cwd = join(cwd, words[0])) };
    // There is no terminal here to answer the question on.
    return acmsctl(words.includes('--pin') ? [...words, '--yes'] : words, { cwd, env: { HOME: home } });
  }
  const writes = () => fleet.nodes.flatMap(({ node }) => ourWrites(node));

  const results = [];
  for (const line of five) results.push(await type(line));
  expect(results).toMatchObject(Array(5).fill({ status: 0 }));
  expect(results[2].stdout).toBe(passed);
  expect(results[4].stdout).toContain('12 in sync');

  const isIgnored = ignore().add(readFileSync(join(cwd, '.gitignore'), 'utf8'));
  const files = readdirSync(cwd, { recursive: true }).filter((path) => statSync(join(cwd, path)).isFile());
  expect(isIgnored.filter(files).sort()).toEqual([
    '.acmsctl.yaml',
    '.gitignore',
    'imported.yaml',
    'nodes.yaml',
  ]);

  const { active } = fleet.nodes[1].node.byHand;
  active.setParameters({ max_logins: 5 });
  expect(await type(five[4])).toMatchObject({ status: 2, stdout: expect.stringContaining(found) });
  expect(await type(enforce)).toMatchObject({ status: 2 });
  expect(await type(accept)).toMatchObject({ status: 0 });
  expect(await type(enforce)).toMatchObject({ status: 0 });
  expect(await type('acmsctl plan')).toMatchObject({ status: 0 });
  expect(writes()).toEqual([]);

  active.setParameters({ max_logins: 6 });
  active.addFilter(0x298);
  expect(await type('acmsctl apply --yes --node node2')).toMatchObject({ status: 0 });
  expect([active.parameters().max_logins, writes().length]).toEqual([5, 2]);
}, 180_000);

it('the procedure in docs/import.md gives the manifest below it', async () => {
  const [[input], [manifest]] = ['text', 'yaml'].map((language) => blocksOf('import.md', language));
  const { status, stdout } = await acmsctl(['import', '--from', '-', '-l', 'env=prod'], { input });
  expect([status, stdout.replace(/^(#.*)?\n/gm, '')]).toEqual([0, manifest]);
});
