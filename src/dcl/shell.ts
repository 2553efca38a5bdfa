import { randomBytes } from 'node:crypto';
import { loginPrompt } from './login-prompt.js';
import { MAX_PIPED_COMMAND, pipeLine, statusLine, WORD_LENGTH } from './pipe-line.js';
import { continuationLines, withinLine } from './quote.js';
import { redactor, type Redact } from './redact.js';
import { ShellError } from './shell-error.js';
import { openTerminalLine, TERMINAL_WIDTH, type SshLogin } from './ssh/connection.js';
import { MAX_OUTPUT, Terminal, type Reading } from './terminal.js';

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
  /** Left out: `LOGIN_TIMEOUTS` times `timeoutMs`, and two seconds. */
  readonly login?: LoginLimits;
}

interface LoginLimits {
  /** For the account's login procedures to reach a prompt. */
  readonly timeoutMs: number;
  /** How long a question or an unusual prompt must stand to count as one. */
  readonly quietMs: number;
}

interface RunOptions {
  /** Answers the command's `Password:` prompt. No other question is ever answered. */
  readonly password?: string;
  /**
   * The command is a procedure that must not be cut off lightly, and may take this long. It may print
   * without limit, and only the start and the end of that are kept.
   */
  readonly procedureMs?: number | undefined;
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
/** As INQUIRE and READ/PROMPT leave a line. So does a slow step that has yet to say "done". */
const LABEL = /[:>] *$/;
/** How long what looks like a question must stand to count as one. */
const QUIET_MS = { command: 500, procedure: 30_000 };

/** Login procedures do far more than a command does, and the node has shown by then that it is alive. */
const LOGIN_TIMEOUTS = 6;

/** SET TERMINAL/INQUIRE, common in login procedures, waits for the terminal's type and size. */
const REPLIES = new Map([
  ['\x1b[c', '\x1b[?1;2c'],
  ['\x1b[0c', '\x1b[?1;2c'],
  ['\x1bZ', '\x1b[?1;2c'],
  ['\x1b[5n', '\x1b[0n'],
  ['\x1b[6n', `\x1b[24;${TERMINAL_WIDTH}R`],
]);

/** Logs in to a node and waits for its DCL prompt. `options.signal` covers only this. */
export async function openShell(options: ShellOptions): Promise<DclShell> {
  const terminal = new Terminal(await openTerminalLine(options), options.timeoutMs);
  const shell = new TerminalShell(terminal, options);
  await terminal.cancellable(options.signal, () => shell.start());
  return shell;
}

/**
 * Nothing is typed ahead, because a utility that asks a question would take it as the answer. Each line
 * waits for a prompt, and PIPE puts the request for `$STATUS` on the command's own line. The prompt and
 * the marks around the output hold a random word, which no data on the node can know. The terminal
 * is set up on the line of the first command.
 */
class TerminalShell implements DclShell {
  private readonly word = randomBytes(WORD_LENGTH / 2)
    .toString('hex')
    .toUpperCase();
  private readonly prompt = `K${this.word}>`;
  private readonly redact: Redact;
  private queue: Promise<unknown> = Promise.resolve();
  private atPrompt = false;
  /** Empty once it has run. */
  private setup =
    `SET PROMPT="${this.prompt} " ; SET TERMINAL/WIDTH=${TERMINAL_WIDTH}/NOWRAP/NOBROADCAST ; ` +
    'SET MESSAGE/FACILITY/SEVERITY/IDENTIFICATION/TEXT ; ';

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
    const { timeoutMs, quietMs } = this.options.login ?? {
      timeoutMs: LOGIN_TIMEOUTS * this.options.timeoutMs,
      quietMs: 2000,
    };
    const greeting = await this.terminal.read({
      prompt: (_, raw) => loginPrompt(raw) === 'dcl',
      stalled: { at: (_, raw) => ['unusual', 'question'].includes(loginPrompt(raw)), quietMs },
      replies: REPLIES,
      timeoutMs,
    });
    const { ending } = greeting;
    const shown = loginPrompt(greeting.raw);
    if (ending === 'prompt' || (ending === 'stalled' && shown === 'unusual')) return;

    if (ending === 'stalled' || (ending === 'timeout' && shown === 'label')) {
      const asked: Reading = { ...greeting, ending: 'stalled' };
      this.hangUp('the login', asked);
      const orSlow = shown === 'label' ? ', or raise --timeout if it was still at work' : '';
      const problem = `the login stopped at a menu or question, and nothing was typed${this.lastWords(asked)}`;
      throw new ShellError('login', `${problem}; ${this.reachDcl}${orSlow}`);
    }
    if (ending !== 'timeout') {
      throw new ShellError('login', this.giveUp('the login', greeting, false).message);
    }
    this.hangUp('the login', greeting);
    throw new ShellError(
      'timeout',
      `${this.options.username} was let in, but its login procedures did not reach a prompt within ` +
        `${timeoutMs} ms${this.lastWords(greeting)}; raise --timeout, of which they get ${LOGIN_TIMEOUTS} times`,
    );
  }

  run(command: string, options: RunOptions = {}): Promise<CommandResult> {
    const { signal } = options;
    const result = this.queue.then(() => {
      if (signal?.aborted === true) throw new ShellError('command', 'cancelled');
      return this.terminal.cancellable(signal, () => this.runNow(command, options));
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

  private get reachDcl(): string {
    return `${this.options.username} must get to a DCL prompt with no menu or question`;
  }

  private async runNow(command: string, options: RunOptions): Promise<CommandResult> {
    const { password, procedureMs } = options;
    // A password is typed only to what has proved to be DCL, and so is a line that needs a continuation.
    if (this.setup !== '' && (password !== undefined || !this.fitsWithSetup(command))) {
      await this.runNow('CONTINUE', {}).catch(notSent);
    }
    const piped = command.length <= MAX_PIPED_COMMAND;
    const typed = piped ? pipeLine(command, this.word, this.setup) : command;
    const lines = continuationLines(typed, LINE_LENGTH).flatMap(withinLine);
    if (!this.isOpen) throw new ShellError('command', 'the SSH connection is closed');
    if (/\p{Cc}/u.test(password ?? '')) {
      throw new ShellError('credentials', 'the password cannot be typed: it holds a control character');
    }
    this.atPrompt = false;
    const shown = await this.converse(command, lines, options);
    const reading = piped ? shown : await this.asIfPiped(shown, lines.at(-1) ?? '');
    const [, printed] = reading.text.split(`<${this.word}`);
    if (this.setup !== '' && printed === undefined) throw this.notSetUp(reading);
    this.setup = '';
    const [output = '', rest = ''] = (printed ?? '').replace(/^ *\n/, '').split(`>${this.word}%X`);

    if (reading.ending === 'stalled') return this.leaveQuestion(command, output, reading);
    if (reading.ending !== 'prompt') throw this.giveUp(command, reading, true, procedureMs);
    this.atPrompt = true;
    if (!/^[0-9A-F]{8}\b/.test(rest)) {
      this.report(command, reading.text);
      throw new ShellError('command', `DCL gave no status for ${command}${this.lastWords(reading)}`, true);
    }
    const status = Number.parseInt(rest.slice(0, 8), 16);
    this.report(command, output, status);
    return { output, status };
  }

  private fitsWithSetup(command: string): boolean {
    if (this.setup.length + command.length > MAX_PIPED_COMMAND) return false;
    return pipeLine(command, this.word, this.setup).length <= LINE_LENGTH;
  }

  /** A command that is too long for PIPE is typed alone, and its status is asked for at the next prompt. */
  private async asIfPiped(shown: Reading, typed: string): Promise<Reading> {
    const text = `<${this.word}\n${withoutEcho(shown.text, typed)}`;
    if (shown.ending !== 'prompt') return { ...shown, text };
    this.terminal.type(`${statusLine(this.word)}\r`);
    const status = await this.terminal.read({ prompt: this.isPrompt });
    const mark = status.text.indexOf(`>${this.word}%X`);
    const output = text.slice(0, text.lastIndexOf('\n') + 1);
    return { ...status, text: output + (mark < 0 ? '' : status.text.slice(mark)) };
  }

  private async converse(
    command: string,
    lines: string[],
    { password, procedureMs }: RunOptions,
  ): Promise<Reading> {
    for (const line of lines.slice(0, -1)) {
      this.terminal.type(`${line}\r`);
      const reading = await this.terminal.read({ prompt: this.isPrompt });
      if (reading.ending !== 'prompt') throw this.giveUp(command, reading, false);
    }
    const isProcedure = procedureMs !== undefined;
    const stalled = {
      at: (line: string) => QUESTION.test(line),
      quietMs: isProcedure ? QUIET_MS.procedure : QUIET_MS.command,
    };
    const wantsPassword = (line: string): boolean => password !== undefined && PASSWORD_PROMPT.test(line);
    this.terminal.type(`${lines.at(-1) ?? ''}\r`);
    const first = await this.terminal.read({
      prompt: (line) => this.isPrompt(line) || wantsPassword(line),
      stalled,
      replies: this.setup === '' ? undefined : REPLIES,
      timeoutMs: procedureMs,
      dropsMiddle: isProcedure,
    });
    if (isProcedure && first.ending === 'timeout' && LABEL.test(first.lastLine))
      return { ...first, ending: 'stalled' };
    if (first.ending !== 'prompt' || !wantsPassword(first.lastLine)) return first;

    this.terminal.type(`${password ?? ''}\r`);
    const second = await this.terminal.read({ prompt: this.isPrompt, stalled });
    return { ...second, text: first.text + second.text };
  }

  /** Ctrl/Y gives the command no input, but only interrupts it. STOP ends it, and the process stays usable. */
  private async leaveQuestion(command: string, output: string, reading: Reading): Promise<never> {
    this.report(command, output);
    this.atPrompt = (await this.promptsAfter(CONTROL_Y)) && (await this.promptsAfter('STOP\r'));
    if (!this.atPrompt) this.terminal.close();
    const message = `${command} asked a question, which was left unanswered${this.lastWords(reading)}`;
    throw new ShellError('question', message, true);
  }

  private async promptsAfter(keys: string): Promise<boolean> {
    this.terminal.type(keys);
    return (await this.terminal.read({ prompt: this.isPrompt })).ending === 'prompt';
  }

  /** A node that has said nothing but the echo may only be slow. One that has answered otherwise is not our DCL. */
  private notSetUp(reading: Reading): ShellError {
    const what = 'the set-up of the terminal';
    const answered =
      reading.ending !== 'timeout' || /\n\s*\S/.test(reading.text.split('$STATUS').at(-1) ?? '');
    if (!answered || ['closed', 'cancelled', 'overflow'].includes(reading.ending)) {
      return this.giveUp(what, reading, true);
    }
    this.hangUp(what, reading);
    const problem = `the prompt after the login did not run our first line${this.lastWords(reading)}`;
    return new ShellError('login', `${problem}; ${this.reachDcl}, and DCL must have PIPE`, true);
  }

  /** With DCL's state unknown nothing more can be typed safely, so the connection is dropped. */
  private hangUp(what: string, reading: Reading): void {
    this.terminal.close();
    this.report(what, wholeLines(reading));
  }

  private giveUp(what: string, reading: Reading, sent: boolean, procedureMs?: number): ShellError {
    this.hangUp(what, reading);
    const causes = {
      timeout: `${what} did not finish within ${procedureMs ?? this.options.timeoutMs} ms`,
      overflow: `${what} printed more than the limit of ${MAX_OUTPUT / 1024 / 1024} MiB`,
      cancelled: `${what} was cancelled`,
      closed: `the SSH connection was lost during ${what}`,
      stalled: `${what} stopped at a question`,
      prompt: `${what} ended early`,
    };
    const message = causes[reading.ending] + this.lastWords(reading);
    const flag = procedureMs === undefined ? '--timeout' : '--wait';
    return reading.ending === 'timeout'
      ? new ShellError('timeout', `${message}; raise ${flag} if the node is only slow`, sent)
      : new ShellError('command', message, sent);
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

/** The terminal may have wrapped the echo, cut it short or left it out. */
function withoutEcho(text: string, typed: string): string {
  const lines = text.split('\n');
  let rest = typed;
  while (rest !== '' && lines.length > 1 && rest.startsWith(lines[0] ?? '')) {
    rest = rest.slice(lines.shift()?.length);
  }
  return lines.join('\n');
}

function notSent(error: unknown): never {
  throw error instanceof ShellError ? new ShellError(error.step, error.message) : error;
}

/** Output that was cut off can end inside a secret, where redaction would not know it. A question is whole. */
function wholeLines({ text, ending }: Reading): string {
  return ending === 'stalled' ? text : text.slice(0, text.lastIndexOf('\n') + 1);
}
