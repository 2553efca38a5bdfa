import type { Quirks } from './quirks.js';

const DEFAULT_WIDTH = 80;
export const MAX_WIDTH = 511;

/** The output side of a terminal: CRLF line ends, and a new line wherever the width runs out. */
export class Screen {
  width = DEFAULT_WIDTH;
  wrapping = true;
  echoing = true;
  private column = 0;
  private pending = '';

  constructor(private readonly quirks: Partial<Quirks> = {}) {}

  writeLine(text = ''): void {
    for (const line of text.split('\n')) {
      this.write(line);
      this.endLine();
    }
  }

  writePrompt(prompt: string, asker: 'dcl' | 'program'): void {
    if (this.quirks.nuls || (asker === 'dcl' && this.quirks.prompt !== undefined)) this.pending += '\r\0';
    this.write(prompt);
  }

  /** Sends controls, which take no place on the line. */
  control(sequence: string): void {
    this.pending += sequence;
  }

  /** Writes part of a line. */
  write(text: string): void {
    const { narrow, cutColumns } = this.quirks;
    const chosen = this.wrapping ? this.width : Infinity;
    const width = narrow || cutColumns ? DEFAULT_WIDTH : chosen;
    let rest = text;
    while (this.column + rest.length > width) {
      const room = Math.max(0, width - this.column);
      this.pending += rest.slice(0, room);
      this.column += room;
      if (cutColumns) return;
      this.endLine();
      rest = rest.slice(room);
    }
    this.pending += rest;
    this.column += rest.length;
  }

  /** Rubs out the last character. */
  erase(): void {
    this.pending += '\b \b';
    this.column = Math.max(0, this.column - 1);
  }

  /** Returns all that was written since the last call. */
  drain(): string {
    const output = this.pending;
    this.pending = '';
    return output;
  }

  /** Puts back output that was drained and not sent. */
  restore(output: string): void {
    this.pending = output + this.pending;
  }

  private endLine(): void {
    this.pending += this.quirks.nuls ? '\r\n\0' : '\r\n';
    this.column = 0;
  }
}
