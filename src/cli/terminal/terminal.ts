/** Results go to standard output; progress, questions and logs go to standard error. */
import picocolors from 'picocolors';
import type { Style } from '../../report/formats/colors.js';

interface Progress {
  tick(): void;
  done(): void;
}

export interface Terminal {
  /** Each ends the text with a line break, unless it has one. */
  out(text: string): void;
  err(text: string): void;
  /** For standard output: its colours, and its width if it is a terminal. */
  readonly colors: Style;
  /** Whether a person can be asked. */
  readonly interactive: boolean;
  confirm(question: string, signal: AbortSignal): Promise<boolean>;
  /** Shows only on a terminal. `caption` follows the bar, in place of the count. */
  progress(label: string, total: number, caption?: (finished: number) => string): Progress;
  /** Sets the exit status. 1 wins over any other. */
  exit(status: number): void;
}

const CLEAR_LINE = '\r\x1b[K';
const REDRAW_MS = 80;
const BAR_WIDTH = 24;
/** No layout helps a narrower terminal. */
const MIN_WIDTH = 40;

/**
 * A pipe's `isTTY` is undefined, whatever its type says. Given that, picocolors decides for itself,
 * and colours all output wherever `CI` is set.
 */
function isTerminal(stream: { readonly isTTY?: boolean }): boolean {
  return stream.isTTY === true;
}

export function processTerminal(): Terminal {
  const { stdin, stdout, stderr, env } = process;
  const capable = env.TERM !== 'dumb';
  const forced = !['', '0', 'false'].includes(env.FORCE_COLOR ?? '');
  let drawn = false;
  const clear = (): void => {
    if (drawn) stderr.write(CLEAR_LINE);
    drawn = false;
  };
  const writer =
    (stream: NodeJS.WriteStream) =>
    (text: string): void => {
      clear();
      if (text !== '') stream.write(text.endsWith('\n') ? text : `${text}\n`);
    };
  return {
    out: writer(stdout),
    err: writer(stderr),
    colors: {
      ...picocolors.createColors(!env.NO_COLOR && (forced || (isTerminal(stdout) && capable))),
      // A terminal that does not know its size says 0.
      width: isTerminal(stdout) && stdout.columns > 0 ? Math.max(stdout.columns, MIN_WIDTH) : undefined,
    },
    get interactive() {
      return isTerminal(stdin) && isTerminal(stderr);
    },
    confirm,
    progress(label, total, caption = (finished) => `${finished}/${total}`) {
      let [finished, drawnAt] = [0, 0];
      const draw = (): void => {
        if (!isTerminal(stderr) || !capable || total === 0 || Date.now() - drawnAt < REDRAW_MS) return;
        const bar = '#'.repeat(Math.round((finished / total) * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
        stderr.write(`${CLEAR_LINE}${label} [${bar}] ${caption(finished)}`);
        [drawn, drawnAt] = [true, Date.now()];
      };
      draw();
      return {
        tick() {
          finished++;
          draw();
        },
        done: clear,
      };
    },
    exit(status) {
      if (process.exitCode !== 1) process.exitCode = status;
    },
  };
}

/** Ctrl-C and the end of input are a no. */
async function confirm(question: string, signal: AbortSignal): Promise<boolean> {
  const { createInterface } = await import('node:readline');
  const prompt = createInterface({ input: process.stdin, output: process.stderr, signal });
  const answer = await new Promise<string>((resolve) => {
    prompt.once('close', () => resolve(''));
    prompt.question(`${question} [y/N] `, resolve);
  });
  prompt.close();
  return /^y(es)?$/i.test(answer.trim());
}
