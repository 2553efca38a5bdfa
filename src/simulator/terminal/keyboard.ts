import { LineJoiner } from '../../dcl/syntax/procedure.js';
import { dclCondition } from './dcl/conditions.js';
import { MAX_COMMAND, type DclProcess, type Question } from './dcl/process.js';

const ESCAPE = '\x1b';
const CONTROL = { C: '\x03', D: '\x04', U: '\x15', Y: '\x19', Z: '\x1a' } as const;

/** The input side of a terminal: edits a line, and hands it to DCL or to the program that asked for it. */
export class Keyboard {
  private readonly joiner = new LineJoiner();
  private question: Question | undefined;
  private line = '';
  /** Characters typed for this command, over all of its continuation lines. */
  private length = 0;
  private previous = '';
  private inEscape = false;

  /** Without a pseudo-terminal nothing is echoed, and only an interactive session has prompts. */
  constructor(
    private readonly process: DclProcess,
    private readonly hasPty: boolean,
    private readonly interactive = true,
  ) {}

  prompt(): void {
    const { screen, prompt } = this.process;
    if (!this.interactive && this.question) screen.writeLine(this.question.prompt);
    else if (this.question) screen.writePrompt(this.question.prompt, 'program');
    else if (this.interactive) screen.writePrompt(this.joiner.continuing ? `_${prompt}` : prompt, 'dcl');
  }

  /** Gives the terminal to a program that the login procedures have started. */
  ask(question: Question | undefined): void {
    this.question = question;
    this.prompt();
  }

  /** Text typed ahead is echoed only when its turn comes, as on OpenVMS. */
  type(keys: string): void {
    for (const key of keys) {
      if (this.process.loggedOut) return;
      if (this.inEscape) this.inEscape = this.previous === ESCAPE ? '[O'.includes(key) : key < '@';
      else this.press(key);
      this.previous = key;
    }
  }

  /** The client has no more to send. */
  end(): void {
    if (this.line !== '') this.enter();
    while (this.question) this.answer(undefined);
    if (this.interactive) this.process.screen.writeLine();
  }

  private get echoes(): boolean {
    return this.hasPty && this.process.screen.echoing && !this.question?.secret;
  }

  private press(key: string): void {
    if (key === '\r' || (key === '\n' && this.previous !== '\r')) this.enter();
    else if (key === '\x7f' || key === '\b') this.erase(1);
    else if (key === CONTROL.U) this.erase(this.line.length);
    else if (key === CONTROL.C || key === CONTROL.Y) this.cancel(key === CONTROL.Y);
    else if (key === CONTROL.Z) this.endOfFile();
    else if (key === CONTROL.D && this.line === '' && !this.question) this.type('LOGOUT\r');
    else if (key === ESCAPE) this.inEscape = true;
    else if ((key >= ' ' || key === '\t') && ++this.length <= MAX_COMMAND) {
      this.line += key;
      if (this.echoes) this.process.screen.write(key);
    }
  }

  private erase(count: number): void {
    for (let left = Math.min(count, this.line.length); left > 0; left--) {
      this.line = this.line.slice(0, -1);
      this.length--;
      if (this.echoes) this.process.screen.erase();
    }
  }

  private enter(): void {
    const { process, line } = this;
    const overflowed = this.length > MAX_COMMAND;
    if (this.interactive) process.screen.writeLine();
    this.line = '';
    const command = this.question ? undefined : this.joiner.add(line);
    if (!this.joiner.continuing) this.length = 0;

    if (this.question) this.answer(line);
    else if (command !== undefined) {
      this.question = process.settle(() => {
        if (overflowed) throw dclCondition('BUFOVF');
        return process.run(command);
      });
    }
    if (!process.loggedOut) this.prompt();
  }

  private answer(text: string | undefined): void {
    const { question } = this;
    this.question = this.process.settle(() => question?.answer(text));
  }

  /** Ctrl/Y only interrupts a program. Neither key leaves a captive one. */
  private cancel(interrupts: boolean): void {
    if (this.question?.captive) return;
    this.discard(interrupts ? '*Interrupt*' : '*Cancel*');
    if (interrupts) this.process.interrupted = this.question ?? this.process.interrupted;
    this.question = undefined;
    this.prompt();
  }

  private endOfFile(): void {
    this.discard('*Exit*');
    this.answer(undefined);
    this.prompt();
  }

  private discard(notice: string): void {
    this.process.screen.writeLine(` ${notice}`);
    this.joiner.flush();
    this.line = '';
    this.length = 0;
  }
}
