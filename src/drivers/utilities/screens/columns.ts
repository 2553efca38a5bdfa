/** Screens with a heading, a ruler, and one row to a line. Their widths are not documented, so words count. */
import { parseMessage } from '../../../dcl/messages.js';
import { isRuler, logicalLines, ScreenError, wordsOf, type Line, type Screen, type Word } from './lines.js';

export interface Layout {
  /** Matches the heading once it is in lower case and has lost its blanks. */
  readonly heading: RegExp;
  /** Matches the start of a row, after any node name. */
  readonly rowStart: RegExp;
  /** The heading is one line, and the rows can follow it with no ruler. */
  readonly rulerOptional?: boolean;
  /** An asterisk in the node's name marks a stale row, and may hide a character of it. */
  readonly marksStale?: boolean;
}

export interface ColumnRow extends Line {
  /** Without ACMSMGR's node column. */
  readonly words: readonly Word[];
}

export interface Columns {
  readonly rows: readonly ColumnRow[];
  /** The length of each of the ruler's parts, without the node column. */
  readonly widths: readonly number[];
}

export function readColumns(
  screen: Omit<Screen, 'table'>,
  { heading, rowStart, rulerOptional, marksStale }: Layout,
): Columns {
  const skipped = screen.utility === 'ACMSMGR' ? 1 : 0;
  const startsRow = (text: string): boolean =>
    rowStart.test(text.trim().split(/\s+/).slice(skipped).join(' '));
  const lines = logicalLines(screen, startsRow).filter(({ text }) => parseMessage(text) === undefined);
  const isHeading = (text: string): boolean =>
    heading.test(text.slice(-1000).replace(/\s/g, '').toLowerCase());
  const texts = lines.map(({ text }) => text);
  const ruler = texts.find(isRuler);
  const headingEnd = texts.findIndex(ruler === undefined && rulerOptional === true ? isHeading : isRuler) + 1;
  if (!isHeading(texts.slice(0, headingEnd).join('')))
    throw new ScreenError("the table's heading is not there");

  const rows = lines.slice(headingEnd).map((line) => ({ ...line, words: wordsOf(line.text) }));
  if (rows.length === 0 && screen.unfinished === true) {
    throw new ScreenError('it ends after the heading, with no prompt to show that the table is empty');
  }
  const nodes = rows.filter(({ text }) => startsRow(text)).map(({ words }) => words[0]?.text);
  if (skipped > 0) requireOneNode(marksStale ? nodes.filter((name) => !name?.includes('*')) : nodes);
  return {
    rows: rows.map((row) => ({ ...row, words: row.words.slice(skipped) })),
    widths: wordsOf(ruler ?? '')
      .slice(skipped)
      .map(({ text }) => text.length),
  };
}

export function requireOneNode(names: readonly (string | undefined)[]): void {
  if (new Set(names.map((name) => name?.toUpperCase())).size > 1) {
    throw new ScreenError('it shows more than one node; give the command one /NODE');
  }
}

/**
 * Splits `entity name... keyword rest...` at the first `keyword` after the name, which can hold blanks.
 * Undefined if there is none, or if the name looks like several columns.
 */
export function splitAtKeyword(
  { text }: Line,
  words: readonly Word[],
  keyword: (word: string, next: string) => boolean,
): { entity: string; name: string; rest: readonly Word[] } | undefined {
  const at = words.findIndex((word, index) => index > 1 && keyword(word.text, words[index + 1]?.text ?? ''));
  const [entity, first] = words;
  if (at < 0 || entity === undefined || first === undefined) return undefined;
  const name = text.slice(first.start, words[at - 1]?.end);
  return isName(name) ? { entity: entity.text, name, rest: words.slice(at) } : undefined;
}

export function isName(text: string): boolean {
  return /^[!-~][ -~]*$/.test(text) && !text.includes('  ');
}
