/** Groups of nodes in Markdown, cut to fit a pull request comment. */
import { count } from '../../text/words.js';
import { code, prose, tableRow } from '../formats/markdown.js';
import { nodeList, nodesIn, type NodeGroup } from './node-groups.js';
import type { Obstacle } from './wording.js';

/** GitHub takes 65,536 characters. The rest is room for what a workflow adds. */
const MAX_MARKDOWN_LENGTH = 60_000;
const MAX_NAMES = 40;
const NOTE_ROOM = 200;

function nodeNames(nodes: readonly string[]): string {
  return nodeList(nodes, code, MAX_NAMES);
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
