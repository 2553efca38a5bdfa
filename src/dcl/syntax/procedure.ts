/** One command of a procedure, with its continuation lines joined and its `$`, label and comments removed. */
export interface CommandLine {
  kind: 'command';
  /** The line on which the command starts, from 1. */
  line: number;
  /** In upper case. */
  label?: string;
  text: string;
  /** The last line ended in `-`, and nothing followed it. */
  unfinished?: true;
}

/** A line that DCL does not run: it has no `$`, or lies between DECK and EOD. */
interface DataLine {
  kind: 'data';
  line: number;
  text: string;
}

export type ProcedureLine = CommandLine | DataLine;

/** Joins physical lines into one command. Quotes may stay open from one line to the next. */
export class LineJoiner {
  private parts: string[] = [];
  private quoted = false;

  /** Whether the last line added asked for another. */
  get continuing(): boolean {
    return this.parts.length > 0;
  }

  /** Returns the whole command, or undefined if this line ends in `-`. */
  add(physical: string): string | undefined {
    const text = this.withoutComment(physical).trimEnd();
    const continues = text.endsWith('-');
    this.parts.push(continues ? text.slice(0, -1) : text);
    return continues ? undefined : this.flush();
  }

  /** Returns what has been joined so far, and starts afresh. */
  flush(): string {
    const command = this.parts.join('').trim();
    this.parts = [];
    this.quoted = false;
    return command;
  }

  private withoutComment(physical: string): string {
    for (let at = 0; at < physical.length; at++) {
      if (physical[at] === '"') this.quoted = !this.quoted;
      else if (physical[at] === '!' && !this.quoted) return physical.slice(0, at);
    }
    return physical;
  }
}

const LABEL = /^([\w$]+):(?!=)\s*/;
const DECK = /^DECK?(?![\w$])(?!\s*:?=)/i;
const END_OF_DECK = /^\s*\$\s*EOD(?![\w$])/i;

export function physicalLines(text: string): string[] {
  return text.split(/\r\n|\n|\r/);
}

/** The commands and data of a procedure, in order. Blank lines and comments are left out. */
export function parseProcedure(source: string): ProcedureLine[] {
  const lines: ProcedureLine[] = [];
  const joiner = new LineJoiner();
  let start = 0;
  let inDeck = false;

  for (const [index, physical] of physicalLines(source.trimEnd()).entries()) {
    let text = physical;
    if (!joiner.continuing) {
      start = index + 1;
      text = physical.trimStart();
      if (inDeck && END_OF_DECK.test(text)) {
        inDeck = false;
        continue;
      }
      if (inDeck || !text.startsWith('$')) {
        if (text !== '') lines.push({ kind: 'data', line: start, text: physical });
        continue;
      }
      text = text.slice(1);
    }
    const command = joiner.add(text);
    if (command === undefined || command === '') continue;
    if (DECK.test(command)) inDeck = true;
    else lines.push(commandLine(start, command));
  }
  if (joiner.continuing) lines.push({ ...commandLine(start, joiner.flush()), unfinished: true });
  return lines;
}

function commandLine(line: number, command: string): CommandLine {
  const [prefix, label] = LABEL.exec(command) ?? [];
  if (prefix === undefined || label === undefined) return { kind: 'command', line, text: command };
  return { kind: 'command', line, label: label.toUpperCase(), text: command.slice(prefix.length) };
}
