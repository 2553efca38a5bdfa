/** The main job as a short story: the real CLI, the config in demo.yaml, and simulated nodes. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { processTerminal } from '../src/cli/terminal/terminal.js';
import { bundle } from './bundle.js';

const ROOT = join(import.meta.dirname, '..');
const CONFIG = join(ROOT, 'scripts', 'demo.yaml');
const CACHE = join(ROOT, '.cache');
const REPORT = join(CACHE, 'demo-drift.html');

const { colors } = processTerminal();
mkdirSync(CACHE, { recursive: true });
const folder = mkdtempSync(join(CACHE, 'demo-'));
const program = await bundle(join(folder, 'dist'));
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('ACMSCTL_')));

function tell(story: string): void {
  console.log(`\n${colors.bold(colors.cyan(`# ${story}`))}`);
}

/** Where a command's output goes: all to the screen, only its last line, or to the report. */
const OUTPUTS = { all: '', last: ' | tail -n 1', report: ' > demo-drift.html' } as const;

/** Runs one command, and fails the demo unless it exits as the story says. */
function run(expected: number, line: string, output: keyof typeof OUTPUTS = 'all'): void {
  console.log(colors.dim(`$ acmsctl ${line}${OUTPUTS[output]}`));
  const args = (line.match(/'[^']*'|\S+/g) ?? []).map((word) => word.replaceAll("'", ''));
  const { status, stdout, stderr } = spawnSync(process.execPath, [program, ...args], {
    cwd: folder,
    env,
    encoding: 'utf8',
    stdio: ['ignore', output === 'all' ? 'inherit' : 'pipe', 'pipe'],
  });
  if (status !== expected)
    throw new Error(`${stderr}The demo expected exit status ${expected}, and got ${status ?? 'none'}.`);
  if (output === 'last') console.log(stdout.trimEnd().split('\n').at(-1));
  if (output === 'report') writeFileSync(REPORT, stdout);
}

const simulator = spawn(process.execPath, [program, 'sim', '--nodes', '3', '--out', 'sim'], {
  cwd: folder,
  env,
  stdio: ['ignore', 'pipe', 'pipe'],
});
let complaints = '';
simulator.stderr.on('data', (data: Buffer) => (complaints += data.toString()));
const stopped = once(simulator, 'close');
try {
  await Promise.race([once(simulator.stdout, 'data'), stopped]);
  if (simulator.exitCode !== null) throw new Error(`${complaints}The simulator did not start.`);
  copyFileSync(CONFIG, join(folder, 'baseline.yaml'));
  writeFileSync(
    join(folder, '.acmsctl.yaml'),
    'filename: [baseline.yaml, sim/nodes.yaml]\nsecrets: sim/secrets\njournal: journal\n',
  );

  tell('Three simulated ACMS nodes have their factory settings. Git says:');
  console.log(readFileSync(CONFIG, 'utf8').trimEnd());
  tell('What would it take? "active" runs now; "stored" is for the next start.');
  run(2, 'plan');
  tell('Apply it, to one node first. Then restart ACMS, as one value waits for that.');
  run(0, 'apply --yes --canary 1', 'last');
  run(0, 'sim restart --dir sim --part acms node1 node2 node3', 'last');
  tell('At 3 a.m. someone changes node2 by hand.');
  run(0, "sim run --dir sim node2 'ACMSCFG SET PARAMETER/MAX_LOGINS=5'");
  tell('Nothing looks wrong on the node, but the audit sees what is coming.');
  run(2, 'drift');
  run(2, 'drift -o html', 'report');
  tell('Repair it, and check.');
  run(0, 'apply --yes', 'last');
  run(0, 'drift --strict', 'last');
  tell('The audit from before the repair, to open in a browser:');
  console.log(REPORT);
} catch (error) {
  console.error(colors.red(error instanceof Error ? error.message : String(error)));
  process.exitCode = 1;
} finally {
  simulator.kill();
  await stopped;
  rmSync(folder, { recursive: true, force: true });
}
