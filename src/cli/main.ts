/** The entry point: runs one command, and turns whatever it throws into a message and an exit status. */
import { InputError, codeOf, messageOf } from '../io/errors.js';
import { printable } from '../text/printable.js';
import { createProgram } from './program.js';
import { processTerminal } from './terminal/terminal.js';
import { readWords } from './words/spelling.js';

const terminal = processTerminal();

// A reader that has gone, such as `head`, is no reason to stop between two writes to a node.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) === 'EPIPE') return;
    if (stream === process.stdout) terminal.err(`error: the output cannot be written: ${messageOf(error)}`);
    terminal.exit(1);
  });
}

// CI systems set a variable that has no value to the empty string.
for (const [name, value] of Object.entries(process.env)) {
  if (name.startsWith('ACMSCTL_') && value === '') Reflect.deleteProperty(process.env, name);
}

function fail(error: unknown): void {
  const traced =
    !(error instanceof InputError) && error instanceof Error && process.argv.includes('--verbose');
  const text = traced ? (error.stack ?? '') : messageOf(error);
  terminal.err(`error: ${text.split('\n').map(printable).join('\n')}`);
  terminal.exit(1);
}

async function run(): Promise<void> {
  const program = createProgram(terminal);
  await program.parseAsync(readWords(program, process.argv.slice(2)).words, { from: 'user' });
}

run().catch(fail);
