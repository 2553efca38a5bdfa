/** Runs the real commands in this process, which is quick, and where mutation tests can see them. */
import picocolors from 'picocolors';
import { createProgram } from '../../src/cli/program.js';
import { InputError } from '../../src/io/errors.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** `answer` stands for a person at a terminal. `more` replaces parts of the terminal. */
export async function runHere(args: string[], answer?: () => boolean | Promise<boolean>, more: object = {}) {
  let [status, stdout, stderr] = [0, '', ''];
  const line = (text) => (text === '' || text.endsWith('\n') ? text : `${text}\n`);
  const terminal = {
    out: (text) => void (stdout += line(text)),
    err: (text) => void (stderr += line(text)),
    colors: picocolors.createColors(false),
    interactive: answer !== undefined,
    confirm: async () => answer(),
    progress: () => ({ tick() {}, done() {} }),
    exit: (code) => void (status = status === 1 ? 1 : code),
    ...more,
  };
  const listeners = SIGNALS.map((signal) => process.listeners(signal));
  try {
    await createProgram(terminal).parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    terminal.err(`error: ${error.message}`);
    terminal.exit(1);
  } finally {
    SIGNALS.forEach((signal, index) => {
      for (const added of process.listeners(signal))
        if (!listeners[index].includes(added)) process.off(signal, added);
    });
  }
  return { status, stdout, stderr };
}
