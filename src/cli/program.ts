/** Every command. Each file declares its flags at once, and loads the code that does the work only when run. */
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { dataOf } from '../data/parsed.js';
import * as apply from './commands/apply.js';
import * as compare from './commands/compare.js';
import * as completion from './commands/completion/command.js';
import * as describe from './commands/describe.js';
import * as doctor from './commands/doctor.js';
import * as drift from './commands/drift.js';
import * as enforce from './commands/enforce.js';
import * as explain from './commands/explain.js';
import * as get from './commands/get.js';
import * as history from './commands/history.js';
import * as importing from './commands/import.js';
import * as init from './commands/init.js';
import * as logs from './commands/logs/command.js';
import * as operator from './commands/operator.js';
import * as plan from './commands/plan.js';
import * as render from './commands/render/command.js';
import * as restart from './commands/restart/command.js';
import * as rollback from './commands/rollback.js';
import * as serve from './commands/serve/command.js';
import * as sim from './commands/sim/command.js';
import * as status from './commands/status.js';
import * as validate from './commands/validate.js';
import * as waive from './commands/waive.js';
import type { Terminal } from './terminal/terminal.js';
import { addExamples } from './words/examples.js';

const COMMANDS = [
  init,
  validate,
  plan,
  apply,
  drift,
  get,
  compare,
  describe,
  status,
  logs,
  render,
  importing,
  enforce,
  waive,
  explain,
  doctor,
  history,
  rollback,
  restart,
  serve,
  operator,
  sim,
  completion,
];

const EXIT_STATUS = `
Exit status:
  0  done, or in sync
  1  bad input, a failed write, an enforced value that apply could not set,
     a node or layer that could not be read, or a run that checked nothing
  2  plan has changes, drift found drift, compare a difference,
     or restart leaves something waiting`;

export function createProgram(terminal: Terminal): Command {
  const program = new Command('acmsctl')
    .description('Keep a fleet of ACMS nodes configured as Git says.')
    .version(String(dataOf(createRequire(import.meta.url)('#package')).version))
    .addHelpText('after', EXIT_STATUS);
  for (const command of COMMANDS) command.define(program, terminal);
  addExamples(program);
  return program;
}
