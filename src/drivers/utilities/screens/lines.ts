/** A screen as logical lines: what the terminal wrapped is joined, and what it may have cut is marked. */
import { parseMessage } from '../../../dcl/messages.js';
import type { TableName } from '../../../model/table.js';
import type { Utility } from '../qualifiers.js';

/** What one SHOW command printed. */
export interface Screen {
  readonly utility: Utility;
  readonly table: TableName;
  /** As `visibleText` gives it. */
  readonly text: string;
  /** The terminal is known not to cut long lines short. */
  readonly uncut?: boolean;
  /** Nothing shows that the command had finished, as at the end of a saved log. */
  readonly unfinished?: boolean;
}

export interface Line {
  readonly text: string;
  /** It ends where the terminal or the file does, so its last word may be a part and more may be missing. */
  readonly atEdge: boolean;
}

export interface Word {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** A screen that cannot be read with certainty. */
export class ScreenError extends Error {}

const TERMINAL_WIDTHS = [80, 132];

/** The longest line read. The widest terminal has 511 columns. */
export const MAX_LINE_LENGTH = 2048;

export function isTerminalWidth(length: number): boolean {
  return TERMINAL_WIDTHS.includes(length);
}

/** The width of the terminal, if the longest line suggests that lines have run into its edge. */
export function edgeOf(text: string): number | undefined {
  const longest = text.split('\n').reduce((most, line) => Math.max(most, line.length), 0);
  return isTerminalWidth(longest) ? longest : undefined;
}

/** Fewer full lines in a row can be one line that wrapped. */
const PADDED_RUN = 3;

/**
 * A saved text without the blanks that an editor or a terminal program put at the ends of its lines. A full line
 * keeps them if the terminal may have wrapped or cut it there: among shorter lines, or under a ruler that is full.
 */
export function withoutPadding(text: string): string {
  const lines = text.split('\n');
  const filled = lines.filter((line) => line !== '');
  const isFull = (line: string): boolean => TERMINAL_WIDTHS.some((width) => line.length >= width);
  const padded = new Set<number>();
  let run: number[] = [];
  let isWide = false;
  for (const [index, line] of lines.entries()) {
    if (line === '') continue;
    if (isRuler(line)) isWide ||= TERMINAL_WIDTHS.includes(line.length) && !line.endsWith('  ');
    else if (/^\S*[$>] /.test(line)) isWide = false;
    run = isFull(line) && !isWide ? [...run.slice(1 - PADDED_RUN), index] : [];
    if (run.length === Math.min(PADDED_RUN, filled.length)) for (const each of run) padded.add(each);
  }
  return lines
    .map((line, index) => (isTerminalWidth(line.length) && !padded.has(index) ? line : line.trimEnd()))
    .join('\n');
}

export function isRuler(text: string): boolean {
  return /^ *(?:---[- ]*|===+ *)$/.test(text);
}

/** The lines that are not blank. A full line is joined to the next, unless that one `startsRecord`. */
export function logicalLines(
  { text, uncut = false }: Pick<Screen, 'text' | 'uncut'>,
  startsRecord: (line: string) => boolean,
): Line[] {
  const edge = edgeOf(text);
  const physical = text.split('\n');
  const lines: Line[] = [];
  let joined = '';
  for (const [index, part] of physical.entries()) {
    joined += part;
    if (joined.length > MAX_LINE_LENGTH) {
      throw new ScreenError(`a line is longer than the limit of ${MAX_LINE_LENGTH} characters`);
    }
    const next = physical[index + 1];
    const full = part.length === edge;
    if (full && next !== undefined && continues(joined, next, startsRecord)) continue;
    if (joined.trim() !== '') lines.push({ text: joined, atEdge: next === undefined || (full && !uncut) });
    joined = '';
  }
  return lines;
}

function continues(line: string, next: string, startsRecord: (line: string) => boolean): boolean {
  if (isRuler(line)) return /^[-= ]+$/.test(next);
  return next.trim() !== '' && !isRuler(next) && parseMessage(next) === undefined && !startsRecord(next);
}

export function wordsOf(text: string): Word[] {
  return Array.from(text.matchAll(/\S+/g), ({ 0: word, index }) => ({
    text: word,
    start: index,
    end: index + word.length,
  }));
}

/** Whether a word of this line may have lost its end. */
export function isCut(line: Line, word: Word): boolean {
  return line.atEdge && word.end === line.text.length;
}

export const CUT_OFF = 'the value may be cut off at the edge of the screen; use a wider terminal';

export function notUnderstood({ text, atEdge }: Line): ScreenError {
  // The line can be a command typed at a prompt that was not recognised.
  const words = text
    .replace(/(\/ ?P\w* ?[=:]).*/i, '$1...')
    .trim()
    .split(/\s+/);
  const shown = words.length > 20 ? `${words.slice(0, 20).join(' ')} ...` : words.join(' ');
  const why = atEdge ? 'is cut off at the edge of the screen, or not understood' : 'is not understood';
  return new ScreenError(`the line "${shown}" ${why}`);
}
