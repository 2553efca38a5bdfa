/** Runs the shell steps of the example's CI workflow, with the real CLI, against simulated nodes. */
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { dump, load } from 'js-yaml';
import { expect, test } from 'vitest';
import { CLI, scratch } from '../support/cli.js';
import { SITE_IDL, startNodes } from '../support/fleet.js';
import { repositoryRoot, run, toolPath } from './harness/index.js';

const EXAMPLE = join(repositoryRoot, 'examples/repository');
const COMMIT = 'c0ffee'.padEnd(40, '0');
const workflow = load(readFileSync(join(EXAMPLE, '.github/workflows/acms.yaml'), 'utf8'));

/** A runner with acmsctl, kubectl, and a `gh` that keeps the comment it is given. */
async function runnerFor(fleet) {
  const bin = join(scratch(), 'bin');
  mkdirSync(bin);
  symlinkSync(CLI, join(bin, 'acmsctl'));
  symlinkSync(toolPath('kubectl'), join(bin, 'kubectl'));
  writeFileSync(join(bin, 'gh'), '#!/bin/sh\ncp "$5" comment.md\n', { mode: 0o755 });

  const context = { 'github.sha': COMMIT, 'secrets.ACMS_SSH_KEY': fleet.secret['ssh-privatekey'] };
  const expand = (env) =>
    Object.fromEntries(
      Object.entries(env).map(([name, text]) => [
        name,
        text.replace(/\${{ (.*) }}/, (_, key) => context[key] ?? key),
      ]),
    );

  return async (job) => {
    const cwd = scratch();
    cpSync(EXAMPLE, cwd, { recursive: true });
    cpSync(SITE_IDL, join(cwd, 'ACMSMGMT_RPC.X'));
    const nodes = fleet.nodes.map(({ manifest }) => ({
      ...manifest,
      metadata: { name: manifest.metadata.name, labels: { service: 'orders' } },
    }));
    writeFileSync(join(cwd, 'overlays/production/nodes.yaml'), nodes.map((node) => dump(node)).join('---\n'));

    let failure;
    for (const step of workflow.jobs[job].steps.filter((each) => each.run)) {
      if (failure && !step.if) continue;
      const env = {
        ...expand({ ...workflow.env, ...step.env }),
        PATH: `${bin}:${process.env.PATH}`,
        GITHUB_STEP_SUMMARY: 'summary.md',
      };
      await run('bash', ['-eo', 'pipefail', '-c', step.run], { cwd, env }).catch(
        (error) => (failure ??= error),
      );
    }
    expect(existsSync(join(cwd, '.secrets'))).toBe(false);
    return { failure, cwd, read: (name) => readFileSync(join(cwd, name), 'utf8') };
  };
}

test('a pull request gets its plan, a merge applies it, and the nightly job fails on drift', async () => {
  const fleet = await startNodes(2, { idl: SITE_IDL });
  const [{ node }] = fleet.nodes;
  const runJob = await runnerFor(fleet);

  const plan = await runJob('plan');
  expect(plan.failure).toBeUndefined();
  expect(plan.read('comment.md')).toMatch(/max\\?_logins.*40/);
  expect(node.writes).toEqual([]);

  const apply = await runJob('apply');
  expect(apply.failure).toBeUndefined();
  expect(node.snapshot()['stored/parameters/max_logins']).toBe(40);
  expect(apply.read(join('journal', readdirSync(join(apply.cwd, 'journal'))[0]))).toContain(COMMIT);

  expect((await runJob('drift')).failure).toBeUndefined();

  node.byHand.stored.setParameters({ max_logins: 21 });
  const drift = await runJob('drift');
  expect(drift.failure).toBeDefined();
  expect(drift.read('summary.md')).toMatch(/max\\?_logins.*21/);
  expect(drift.read('drift.html')).toContain(COMMIT.slice(0, 7));
});

test('a pull request fails, and says why, when a node cannot be read', async () => {
  const fleet = await startNodes(1, { idl: SITE_IDL });
  fleet.nodes[0].onCall = () => 'cut-before';
  const plan = await (await runnerFor(fleet))('plan');
  expect(plan.failure).toBeDefined();
  expect(plan.read('comment.md')).toContain('node1');
});
