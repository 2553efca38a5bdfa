import { randomBytes } from 'node:crypto';
import { continuationLines } from './quote.js';
import { redactor, type Redact } from './redact.js';
import { ShellError } from './shell-error.js';
import { openTerminalLine, TERMINAL_WIDTH, type SshLogin } from './ssh/connection.js';
import { MAX_OUTPUT, Terminal, type Expectation, type Reading } from './terminal.js';

export interface CommandResult {
  /** What the command printed, without echo, prompts or terminal controls. It is not redacted. */
  readonly output: string;
  /** `$STATUS` after the command. */
  readonly status: number;
}

/** One command as a log or a bug report may show it: secrets are hidden. */
export interface Exchange {
  readonly command: string;
  readonly output: string;
  /** Missing when the command did not finish. */
  readonly status?: number;
}

export interface ShellOptions extends SshLogin {
  /** Secrets to hide besides the SSH credentials. */
  readonly secrets?: readonly (string | undefined)[];
  readonly onExchange?: ((exchange: Exchange) => void) | undefined;
}

interface RunOptions {
  /** Answers the command's `Password:` prompt. No other question is ever answered. */
  readonly password?: string;
  readonly signal?: AbortSignal;
}

/** A DCL process on a node. */
export interface DclShell {
  /** False once the connection is lost or given up; no command is sent after that. */
  readonly isOpen: boolean;
  /** Runs one command, after any that are waiting. Rejects with a `ShellError` or a `DclQuotingError`. */
  run(command: string, options?: RunOptions): Promise<CommandResult>;
  close(): void;
}

/** Below the 255 characters that every version of DCL reads in one line. */
const LINE_LENGTH = 240;
const CONTROL_Y = '\x19';
const PASSWORD_PROMPT = /password: *$/i;
const QUESTION = /\?|(?:[\])]|password|name) ?: *$/i;

/** A site's prompt can be any text, but one that does not look like DCL's must stand for a while. */
const LOGIN: Expectation = {
  prompt: (line) => /[$>] ?$/.test(line) && !line.includes('?'),
  stalled: { at: (line) => line.trim() !== '', quietMs: 2000 },
  // SET TERMINAL/INQUIRE, common in login procedures, waits for the terminal's type and size.
  replies: new Map([
    ['\x1b[c', '\x1b[?1;2c'],
    ['\x1b[6n', `\x1b[24;${TERMINAL_WIDTH}R`],
  ]),
};

/** Logs in to a node and readies its DCL for commands. `options.signal` covers only this. */
export async function openShell(options: ShellOptions): Promise<DclShell> {
  const terminal = new Terminal(await openTerminalLine(options), options.timeoutMs);
  const shell = new TerminalShell(terminal, options);
  await terminal.cancellable(options.signal, () => shell.start());
  return shell;
}

/**
 * Nothing is typed ahead, because a utility that asks a question would take it as the answer. Each line
 * waits for a prompt, and PIPE puts the request for `$STATUS` on the command's own line. The prompt and
 * the marks around the output hold a random word, which no data on the node can know. Each mark is
 * typed in two parts, so that the echo of the line does not contain it.
 */
class TerminalShell implements DclShell {
  private readonly word = randomBytes(5).toString('hex').toUpperCase();
  private readonly prompt = `K${this.word}>`;
  private readonly redact: Redact;
  private queue: Promise<unknown> = Promise.resolve();
  private atPrompt = true;

  constructor(
    private readonly terminal: Terminal,
    private readonly options: ShellOptions,
  ) {
    const { password, passphrase } = options.credentials;
    this.redact = redactor([password, passphrase, ...(options.secrets ?? [])]);
  }

  get isOpen(): boolean {
    return this.terminal.isOpen;
  }

  async start(): Promise<void> {
    const greeting = await this.terminal.read(LOGIN);
    const asking = greeting.ending === 'stalled' && /\?|: *$|\b(?:press|hit)\b/i.test(greeting.lastLine);
    if (asking || (greeting.ending !== 'prompt' && greeting.ending !== 'stalled')) this.failLogin(greeting);

    this.terminal.type(
      `PIPE SET PROMPT="${this.prompt} " ; SET TERMINAL/WIDTH=${TERMINAL_WIDTH}/NOWRAP/NOBROADCAST ; ` +
        'SET MESSAGE/FACILITY/SEVERITY/IDENTIFICATION/TEXT\r',
    );
    const setup = await this.terminal.read({ ...LOGIN, prompt: this.isPrompt, stalled: undefined });
    if (setup.ending !== 'prompt') this.failLogin(setup);
  }

  run(command: string, { password, signal }: RunOptions = {}): Promise<CommandResult> {
    const result = this.queue.then(() => {
      if (signal?.aborted === true) throw new ShellError('command', 'cancelled');
      return this.terminal.cancellable(signal, () => this.runNow(command, password));
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  close(): void {
    if (this.atPrompt) this.terminal.type('LOGOUT\r');
    this.terminal.close();
  }

  private readonly isPrompt = (line: string): boolean =>
    line.endsWith(`${this.prompt} `) && !line.endsWith(`"${this.prompt} `);

  private async runNow(command: string, password: string | undefined): Promise<CommandResult> {
    const lines = continuationLines(
      `PIPE WRITE SYS$OUTPUT "<","${this.word}" ; ${command} ; WRITE SYS$OUTPUT ">${this.word}",$STATUS`,
      LINE_LENGTH,
    );
    if (!this.isOpen) throw new ShellError('command', 'the SSH connection is closed');
    if (/\p{Cc}/u.test(password ?? '')) {
      throw new ShellError('credentials', 'the password cannot be typed: it holds a control character');
    }
    this.atPrompt = false;
    const reading = await this.converse(command, lines, password);
    const [, printed] = reading.text.split(`<${this.word}`);
    const [output = '', rest = ''] = (printed ?? '').replace(/^ *\n/, '').split(`>${this.word}%X`);

    if (reading.ending === 'stalled') return this.leaveQuestion(command, output, reading);
    if (reading.ending !== 'prompt') throw this.giveUp(command, reading, true);
    this.atPrompt = true;
    if (!/^[0-9A-F]{8}\b/.test(rest)) {
      this.report(command, reading.text);
      throw new ShellError('command', `DCL gave no status for ${command}${this.lastWords(reading)}`, true);
    }
    const status = Number.parseInt(rest.slice(0, 8), 16);
    this.report(command, output, status);
    return { output, status };
  }

  private async converse(command: string, lines: string[], password: string | undefined): Promise<Reading> {
    for (const line of lines.slice(0, -1)) {
      this.terminal.type(`${line}\r`);
      const reading = await this.terminal.read({ prompt: this.isPrompt });
      if (reading.ending !== 'prompt') throw this.giveUp(command, reading, false);
    }
    const stalled = { at: (line: string) => QUESTION.test(line), quietMs: 500 };
    const wantsPassword = (line: string): boolean => password !== undefined && PASSWORD_PROMPT.test(line);
    this.terminal.type(`${lines.at(-1) ?? ''}\r`);
    const first = await this.terminal.read({
      prompt: (line) => this.isPrompt(line) || wantsPassword(line),
      stalled,
    });
    if (first.ending !== 'prompt' || !wantsPassword(first.lastLine)) return first;

    this.terminal.type(`${password ?? ''}\r`);
    const second = await this.terminal.read({ prompt: this.isPrompt, stalled });
    return { ...second, text: first.text + second.text };
  }

  /** Ctrl/Y abandons the command without giving it any input, and the process stays usable. */
  private async leaveQuestion(command: string, output: string, reading: Reading): Promise<never> {
    this.report(command, output);
    this.terminal.type(CONTROL_Y);
    this.atPrompt = (await this.terminal.read({ prompt: this.isPrompt })).ending === 'prompt';
    if (!this.atPrompt) this.terminal.close();
    const message = `${command} asked a question, which was left unanswered${this.lastWords(reading)}`;
    throw new ShellError('question', message, true);
  }

  private failLogin(reading: Reading): never {
    const { message } = this.giveUp('the login', reading, false);
    const advice = `${this.options.username} must get to a DCL prompt with no menu or question`;
    throw new ShellError('login', reading.ending === 'cancelled' ? message : `${message}; ${advice}`);
  }

  /** With DCL's state unknown nothing more can be typed safely, so the connection is dropped. */
  private giveUp(what: string, reading: Reading, sent: boolean): ShellError {
    this.terminal.close();
    this.report(what, wholeLines(reading));
    const causes = {
      timeout: `${what} did not finish within ${this.options.timeoutMs} ms`,
      overflow: `${what} printed more than the limit of ${MAX_OUTPUT / 1024 / 1024} MiB`,
      cancelled: `${what} was cancelled`,
      closed: `the SSH connection was lost during ${what}`,
      stalled: `${what} stopped at a question`,
      prompt: `${what} ended early`,
    };
    const step = reading.ending === 'timeout' ? 'timeout' : 'command';
    return new ShellError(step, causes[reading.ending] + this.lastWords(reading), sent);
  }

  /** The node's last line, other than our own echo and marks. */
  private lastWords(reading: Reading): string {
    const printed = wholeLines(reading).split(`<${this.word}`).at(-1) ?? '';
    const lines = this.redact(printed).split('\n');
    const last = lines.findLast((line) => line.trim() !== '' && !line.includes(this.word));
    return last === undefined ? '' : ` (the node last showed "${last.trim().slice(0, 200)}")`;
  }

  private report(command: string, output: string, status?: number): void {
    this.options.onExchange?.({
      command,
      output: this.redact(output),
      ...(status === undefined ? {} : { status }),
    });
  }
}

/** Output that was cut off can end inside a secret, where redaction would not know it. A question is whole. */
function wholeLines({ text, ending }: Reading): string {
  return ending === 'stalled' ? text : text.slice(0, text.lastIndexOf('\n') + 1);
}
