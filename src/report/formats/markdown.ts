/** Markdown in which foreign text stays text. */
import { printable } from '../../text/printable.js';

const MAX_TEXT_LENGTH = 600;

function clipped(text: string): string {
  const line = printable(text.replace(/\s*\n\s*/g, ' ').slice(0, MAX_TEXT_LENGTH + 1));
  return line.length > MAX_TEXT_LENGTH ? `${line.slice(0, MAX_TEXT_LENGTH)}…` : line;
}

function span(text: string): string {
  const fence = '`'.repeat(Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return fence.length > 1 ? `${fence} ${text} ${fence}` : `\`${text}\``;
}

/** A name or value as a code span: the one place where GitHub makes no link, mention or emoji. */
export function code(text: string | undefined): string {
  return text === undefined || text === '' ? '' : span(clipped(text));
}

const PLAIN_WORD = /^[("]?(?:\p{L}+(?:['-]\p{L}+)*|\d{1,6})[)",.;:?]*$/u;

function spanInSentence(text: string): string {
  return /\w[,.;]$/.test(text) ? span(text.slice(0, -1)) + text.slice(-1) : span(text);
}

/** A sentence. Plain words stay as they are, and every other run of words becomes a code span. */
export function prose(text: string): string {
  const runs: { plain: boolean; words: string[] }[] = [];
  for (const word of clipped(text).split(' ').filter(Boolean)) {
    const opensList = runs.length === 0 && /^\d+[.)]/.test(word);
    const plain = PLAIN_WORD.test(word) && !opensList;
    const last = runs.at(-1);
    if (last?.plain === plain) last.words.push(word);
    else runs.push({ plain, words: [word] });
  }
  return runs
    .map(({ plain, words }) => (plain ? words.join(' ') : spanInSentence(words.join(' '))))
    .join(' ');
}

/** Parsers disagree on a backslash before an escaped bar, so that backslash is spelt out. */
export function tableRow(cells: readonly string[]): string {
  return `| ${cells.map((cell) => cell.replaceAll('\\|', '\\x5c|').replaceAll('|', '\\|')).join(' | ')} |`;
}
