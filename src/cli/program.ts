/** Every command. Each file declares its flags at once, and loads the code that does the work only when run. */
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { dataOf } from '../model/data.js';
import * as apply from './apply.js';
import * as doctor from './doctor.js';
import * as drift from './drift.js';
import * as explain from './explain.js';
import * as get from './get.js';
import * as history from './history.js';
import * as importing from './import.js';
import * as operator from './operator.js';
import * as plan from './plan.js';
import * as render from './render.js';
import * as rollback from './rollback.js';
import * as sim from './sim.js';
import type { Terminal } from './terminal.js';
import * as validate from './validate.js';

const COMMANDS = [
  validate,
  plan,
  apply,
  drift,
  get,
  render,
  importing,
  explain,
  doctor,
  history,
  rollback,
  operator,
  sim,
];

const EXIT_STATUS = `
Exit status:
  0  done, or in sync
  1  bad input, a failed write, or a node or layer that could not be read
  2  plan has changes, or drift found drift`;

export function createProgram(terminal: Terminal): Command {
  const program = new Command('acmsctl')
    .description('Keep a fleet of ACMS nodes configured as Git says.')
    .version(String(dataOf(createRequire(import.meta.url)('#package')).version))
    .addHelpText('after', EXIT_STATUS);
  for (const command of COMMANDS) command.define(program, terminal);
  return program;
}
