/** The main job from end to end: the real CLI, the manifests in examples/fleet, and simulated nodes. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import colors from 'picocolors';
import { bundle } from './bundle.js';

process.chdir(join(import.meta.dirname, '..'));
mkdirSync('.cache', { recursive: true });
const folder = mkdtempSync(join('.cache', 'demo-'));
const program = relative('.', await bundle(join(process.cwd(), folder, 'dist')));
const fleet = ['-f', 'examples/fleet', '-f', join(folder, 'nodes.yaml')];
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('ACMSCTL_'))),
  ACMSCTL_SECRETS: join(folder, 'secrets'),
  ACMSCTL_JOURNAL: join(folder, 'journal'),
};

/** Runs one command, and fails the demo unless it exits as the story says. */
function step(story: string, expected: number, ...args: string[]): void {
  const typed = args.map((arg) => (arg.includes(' ') ? `"${arg}"` : arg)).join(' ');
  console.log(`\n${colors.bold(colors.cyan(`# ${story}`))}\n${colors.dim(`$ acmsctl ${typed}`)}`);
  const { status } = spawnSync(process.execPath, [program, ...args], {
    env,
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  console.log(colors.dim(`(exit status ${status ?? 'none'})`));
  if (status !== expected) throw new Error(`The demo expected exit status ${expected}.`);
}

const simulator = spawn(process.execPath, [program, 'sim', '--nodes', '3', '--out', folder], {
  env,
  stdio: ['ignore', 'pipe', 'inherit'],
});
const stopped = once(simulator, 'exit');
try {
  await Promise.race([once(simulator.stdout, 'data'), stopped]);
  console.log('Three simulated nodes are running on loopback, with factory settings.');
  step('What would it take to make them match Git?', 2, 'plan', ...fleet);
  step('Apply it: a canary first, then the rest.', 0, 'apply', '--yes', ...fleet);
  step('A second plan is empty.', 0, 'plan', ...fleet);
  step(
    'At 3 a.m. someone changes node2 by hand.',
    0,
    'sim',
    'run',
    '--dir',
    folder,
    'node2',
    'ACMSMGR SET PARAMETER/MAX_LOGINS=5',
    'ACMSCFG DELETE TRAP/ENTITY=ACC/NAME=*/PARAMETER=EXISTS',
  );
  step('The audit catches both changes, and says what each means.', 2, 'drift', ...fleet);
  step('Repair.', 0, 'apply', '--yes', ...fleet);
  step(
    'Restart OpenVMS on every node.',
    0,
    'sim',
    'restart',
    '--dir',
    folder,
    '--part',
    'openvms',
    'node1',
    'node2',
    'node3',
  );
  step(
    'Nothing was lost, and what waited for the restart is now in force.',
    0,
    'drift',
    '--strict',
    ...fleet,
  );
  step('Both applies are on record.', 0, 'history');
} catch (error) {
  console.error(colors.red(error instanceof Error ? error.message : String(error)));
  process.exitCode = 1;
} finally {
  simulator.kill();
  await stopped;
  rmSync(folder, { recursive: true, force: true });
}
