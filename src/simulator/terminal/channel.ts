import type { ServerChannel } from 'ssh2';
import { succeeded } from './dcl/conditions.js';
import { Keyboard } from './keyboard.js';
import { INQUIRIES, menuOf } from './login.js';
import { greeting } from './quirks.js';
import { MAX_WIDTH } from './screen.js';
import { LineFault, openSession, type SessionOptions, type TerminalSession } from './session.js';

/** Joins an SSH channel to a new DCL process. */
export class TerminalChannel {
  private readonly session: TerminalSession;
  private finished = false;
  /** What was typed while the login procedures ran, which waits for the first prompt. */
  private typedAhead = '';
  private receive = (keys: string): void => void (this.typedAhead += keys);

  /** `cut` drops the whole connection. */
  constructor(
    private readonly channel: ServerChannel,
    private readonly options: SessionOptions,
    private readonly cut: () => void,
  ) {
    this.session = openSession(options);
    channel.on('error', cut);
  }

  close(): void {
    this.finished = true;
    this.session.close();
  }

  /** `columns` is the width of the client's terminal, if it has one. */
  shell(columns: number | undefined): void {
    const { process } = this.session;
    const keyboard = new Keyboard(process, columns !== undefined);
    process.screen.width = Math.min(Math.max(columns ?? 0, process.screen.width), MAX_WIDTH);
    this.channel.setEncoding('latin1');
    this.channel.on('data', (keys: string) => this.step(() => this.receive(keys)));
    this.channel.on('end', () =>
      this.step(() => {
        keyboard.end();
        process.loggedOut = true;
      }),
    );
    this.step(() => {
      const lines = greeting(process.machine.name, process.machine.time(), this.options.quirks ?? {});
      process.screen.writeLine(lines.join('\n'));
      const { slowLogin, inquire } = this.options.quirks ?? {};
      const goOn = (): void => this.logIn(keyboard, inquire ? INQUIRIES : []);
      if (slowLogin) void slowLogin().then(() => this.step(goOn));
      else goOn();
    });
  }

  /** Runs the command's lines with no prompt and no echo. A question gets the next line, or no answer. */
  exec(command: string): void {
    const { process } = this.session;
    const keyboard = new Keyboard(process, false, false);
    this.channel.resume();
    this.step(() => {
      keyboard.type(command);
      keyboard.end();
      process.loggedOut = true;
    });
  }

  /** Puts each of `inquiries` to the terminal in turn, and then prompts. */
  private logIn(keyboard: Keyboard, [inquiry, ...later]: typeof INQUIRIES): void {
    const { process } = this.session;
    if (inquiry) {
      process.screen.control(inquiry.request);
      this.receive = (keys) => {
        if (keys.endsWith(inquiry.replyEnd)) this.logIn(keyboard, later);
      };
      return;
    }
    const { menu } = this.options.quirks ?? {};
    keyboard.ask(menu && menuOf(process, menu));
    this.receive = (keys) => keyboard.type(keys);
    keyboard.type(this.typedAhead);
  }

  /** All that one piece of input prints goes out in one write. */
  private step(work: () => void): void {
    if (this.finished) return;
    const { process } = this.session;
    try {
      work();
    } catch (error) {
      if (!(error instanceof LineFault)) throw error;
      this.finished = true;
      if (error.fault.endsWith('-during')) this.channel.write(process.screen.drain(), 'latin1');
      if (error.fault.startsWith('cut')) this.cut();
      return;
    }
    const output = process.screen.drain();
    if (output !== '') this.channel.write(output, 'latin1');
    if (!process.loggedOut) return;
    this.close();
    this.channel.exit(succeeded(process.status) ? 0 : 1);
    this.channel.end();
  }
}
