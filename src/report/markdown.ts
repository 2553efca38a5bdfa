/** Markdown in which foreign text stays text, cut to fit a pull request comment. */
import { count, printable } from '../model/text.js';
import { nodeList, nodesIn, type NodeGroup } from './node-groups.js';
import type { Obstacle } from './wording.js';

/** GitHub takes 65,536 characters. The rest is room for what a workflow adds. */
export const MAX_MARKDOWN_LENGTH = 60_000;
const MAX_TEXT_LENGTH = 600;
const MAX_NAMES = 40;
const NOTE_ROOM = 200;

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

function nodeNames(nodes: readonly string[]): string {
  return nodeList(nodes, code, MAX_NAMES);
}

/** Parsers disagree on a backslash before an escaped bar, so that backslash is spelt out. */
function tableRow(cells: readonly string[]): string {
  return `| ${cells.map((cell) => cell.replaceAll('\\|', '\\x5c|').replaceAll('|', '\\|')).join(' | ')} |`;
}

/** Lines about some nodes. It can be cut after any line; `head` is shown only with the first. */
export interface Block {
  readonly nodes: readonly string[];
  readonly head?: string;
  readonly lines: readonly string[];
}

export interface Section {
  readonly title: string;
  readonly blocks: readonly Block[];
}

export function nodeTable(
  nodes: readonly string[],
  titles: readonly string[],
  rows: readonly string[][],
): Block {
  const head = `#### ${nodeNames(nodes)}\n\n${tableRow(titles)}\n${tableRow(titles.map(() => '---'))}`;
  return { nodes, head, lines: rows.map(tableRow) };
}

export function obstacleSection(title: string, groups: readonly NodeGroup<Obstacle>[]): Section {
  const blocks = groups.map(({ nodes, value: { what, why } }) => ({
    nodes,
    lines: [`- ${nodeNames(nodes)}: ${what === undefined ? '' : `${prose(what)}: `}${prose(why)}`],
  }));
  return { title, blocks };
}

function sectionText({ title, blocks }: Section, room: number): string {
  let text = `\n### ${title}\n${blocks[0]?.head === undefined ? '\n' : ''}`;
  for (const [index, { head, lines }] of blocks.entries()) {
    for (const [at, line] of lines.entries()) {
      const next = `${at === 0 && head !== undefined ? `\n${head}\n` : ''}${line}\n`;
      if (text.length + next.length + NOTE_ROOM > room) return text + leftOut(blocks.slice(index), at);
      text += next;
    }
  }
  return text;
}

function leftOut(blocks: readonly Block[], shownLines: number): string {
  const lines = blocks.reduce((sum, block) => sum + block.lines.length, -shownLines);
  const amount = `${count(lines, 'more line')} about ${count(nodesIn(blocks), 'node')}`;
  return `\n**Left out to fit a comment: ${amount}.** The text output has them all.\n`;
}

/** The opening, then each section that has content. Long sections share what the short ones leave. */
export function comment(opening: readonly string[], sections: readonly Section[]): string {
  const start = `${opening.join('\n\n')}\n`;
  const parts = sections
    .filter(({ blocks }) => blocks.length > 0)
    .map((section) => ({ section, text: sectionText(section, MAX_MARKDOWN_LENGTH) }));
  let room = MAX_MARKDOWN_LENGTH - start.length;
  parts
    .toSorted((a, b) => a.text.length - b.text.length)
    .forEach((part, index) => {
      const share = room / (parts.length - index);
      if (part.text.length > share) part.text = sectionText(part.section, share);
      room -= part.text.length;
    });
  return start + parts.map(({ text }) => text).join('');
}
