import { deadline } from './deadline.js';
import type { TerminalLine } from './ssh/connection.js';
import { visibleText } from './terminal-text.js';

/** The most that a login or one command may print, in characters. */
export const MAX_OUTPUT = 4 * 1024 * 1024;

/** Enough of the end of the output to hold its last line, so that watching it costs constant time. */
const TAIL_LENGTH = 1024;

/** What `dropsMiddle` keeps of the start of the output, and of its end. */
const KEPT_LENGTH = 64 * 1024;

const ESCAPE = '\x1b';

/** Sees the unfinished last line, which is where a prompt stands, and the end of the output as it was sent. */
type Test = (line: string, raw: string) => boolean;

/** What to wait for. */
export interface Expectation {
  readonly prompt: Test;
  /** Also ends the wait, once the node has been silent for `quietMs` after such a line. */
  readonly stalled?: { readonly at: Test; readonly quietMs: number } | undefined;
  /** Replies to requests made of the terminal itself, by the escape sequence that makes them. */
  readonly replies?: ReadonlyMap<string, string> | undefined;
  /** Left out: the terminal's own. */
  readonly timeoutMs?: number | undefined;
  /** Output beyond the limit loses its middle, and is no reason to hang up. */
  readonly dropsMiddle?: boolean;
}

export type Ending = 'prompt' | 'stalled' | 'timeout' | 'overflow' | 'closed' | 'cancelled';

export interface Reading {
  readonly ending: Ending;
  /** All that was shown since the previous reading. */
  readonly text: string;
  readonly lastLine: string;
  /** The end of the output as it was sent. */
  readonly raw: string;
}

/** Types on a terminal line, and reads from it up to a prompt. One reading at a time. */
export class Terminal {
  private received = '';
  private tail = '';
  /** What has not been searched for requests yet. */
  private unanswered = '';
  private dropsMiddle = false;
  private ended: Ending | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly line: TerminalLine,
    private readonly timeoutMs: number,
  ) {
    line.stream.setEncoding('utf8');
    line.stream.on('data', (data: string) => this.receive(data));
    for (const event of ['end', 'close', 'error']) line.stream.on(event, () => this.end('closed'));
  }

  /** Does `work`, hanging up if `signal` fires meanwhile. */
  async cancellable<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    const cancel = (): void => this.end('cancelled');
    signal?.addEventListener('abort', cancel);
    if (signal?.aborted === true) cancel();
    try {
      return await work();
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  get isOpen(): boolean {
    return this.ended === undefined;
  }

  /** Types `keys`, forgetting whatever the node showed unasked before them. */
  type(keys: string): void {
    this.received = this.tail = this.unanswered = '';
    if (this.isOpen) this.line.stream.write(keys);
  }

  read({
    prompt,
    stalled,
    replies,
    timeoutMs = this.timeoutMs,
    dropsMiddle = false,
  }: Expectation): Promise<Reading> {
    this.dropsMiddle = dropsMiddle;
    return new Promise((resolve) => {
      let cancelSilence: (() => void) | undefined;
      const finish = (ending: Ending): void => {
        cancelDeadline();
        cancelSilence?.();
        this.wake = undefined;
        resolve({ ending, text: visibleText(this.received), lastLine: this.lastLine(), raw: this.tail });
      };
      const cancelDeadline = deadline(timeoutMs, () => {
        finish(stalled?.at(this.lastLine(), this.tail) === true ? 'stalled' : 'timeout');
      });

      this.wake = () => {
        cancelSilence?.();
        const line = this.lastLine();
        const ending = this.ended !== 'overflow' && prompt(line, this.tail) ? 'prompt' : this.ended;
        if (ending !== undefined) {
          finish(ending);
          return;
        }
        if (replies !== undefined) this.answer(replies);
        if (stalled?.at(line, this.tail) === true)
          cancelSilence = deadline(stalled.quietMs, () => finish('stalled'));
      };
      this.wake();
    });
  }

  close(): void {
    this.end('closed');
  }

  /** Answers each request once, in order. One that is cut in two waits for its second half. */
  private answer(replies: ReadonlyMap<string, string>): void {
    const sequences = this.unanswered.replaceAll('\0', '').split(ESCAPE).slice(1);
    const requests = [...replies.keys()];
    let answers = '';
    this.unanswered = '';
    for (const sequence of sequences.map((rest) => ESCAPE + rest)) {
      const request = requests.find((each) => sequence.startsWith(each));
      answers += replies.get(request ?? '') ?? '';
      const unfinished = request === undefined && requests.some((each) => each.startsWith(sequence));
      this.unanswered = unfinished ? sequence : '';
    }
    if (answers !== '') this.line.stream.write(answers);
  }

  private receive(data: string): void {
    if (!this.isOpen) return;
    this.received += data;
    this.unanswered += data;
    this.tail = (this.tail + data).replace(/\0{2,}/g, '\0').slice(-TAIL_LENGTH);
    if (this.received.length > MAX_OUTPUT && this.dropsMiddle) {
      this.received = endsOf(this.received);
      this.unanswered = '';
    }
    if (this.received.length > MAX_OUTPUT) this.end('overflow');
    else this.wake?.();
  }

  private lastLine(): string {
    const start = Math.max(this.tail.lastIndexOf('\n'), this.tail.lastIndexOf('\r')) + 1;
    return visibleText(this.tail.slice(start));
  }

  private end(ending: Ending): void {
    if (!this.isOpen) return;
    this.ended = ending;
    this.line.hangUp();
    this.wake?.();
  }
}

/** No line is cut, since redaction would not know half a secret. */
function endsOf(text: string): string {
  const [start, end] = [text.slice(0, KEPT_LENGTH), text.slice(-KEPT_LENGTH)];
  return start.slice(0, start.lastIndexOf('\n') + 1) + end.slice(end.indexOf('\n') + 1);
}
