/** What the docs show a command to print is what it prints. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, acmsctl, scratch } from '../support/cli.js';
import { startNodes } from '../support/fleet.js';

const textOf = (file) => readFileSync(join(ROOT, file), 'utf8');

async function simulated() {
  const cwd = scratch();
  const fleet = await startNodes(3);
  await fleet.write(join(cwd, 'sim'));
  return { cwd, nodes: fleet.nodes.map(({ node }) => node) };
}

async function expectTranscripts(page, options) {
  const blocks = [...textOf(page).matchAll(/^```console\n\$ acmsctl (.*)\n([^]*?)^```/gm)];
  expect(blocks.length).toBeGreaterThan(0);
  for (const [, line, shown] of blocks) {
    const words = line.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));
    const { stdout, stderr } = await acmsctl(words, options);
    expect((stderr + stdout).replaceAll('\r\n', '\n'), line).toBe(shown);
  }
}

it("the README's plan is the plan of its config, which is the demo's", async () => {
  const { cwd } = await simulated();
  const [, config] = /^```yaml\n([^]*?)^```/m.exec(textOf('README.md'));
  expect(config).toBe(textOf('scripts/demo.yaml'));
  mkdirSync(join(cwd, 'fleet'));
  writeFileSync(join(cwd, 'fleet/baseline.yaml'), config);
  await expectTranscripts('README.md', { cwd, env: { ACMSCTL_SECRETS: 'sim/secrets' } });
});

it('the answers in docs/questions.md are those of the fleet that it describes', async () => {
  const { cwd, nodes } = await simulated();
  writeFileSync(join(cwd, '.acmsctl.yaml'), 'filename: sim/nodes.yaml\nsecrets: sim/secrets\n');
  nodes[1].byHand.stored.setParameters({ max_logins: 5 });
  nodes[1].byHand.active.addTrap({ entity: 'exc', name: 'ORDERS', parameter: 'exists' }, { min: 1 });
  for (const layer of ['active', 'stored']) nodes[2].byHand[layer].setParameters({ max_logins: 50 });
  await expectTranscripts('docs/questions.md', { cwd });
});
