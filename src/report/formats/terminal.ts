/** Plain text for a terminal. A block is a list of lines. */
import { printable } from '../../text/printable.js';
import type { Style } from './colors.js';
import { widthOf, wrap } from './wrap.js';

export function indent(lines: readonly string[], spaces = 2): string[] {
  const margin = ' '.repeat(spaces);
  return lines.map((line) => margin + line);
}

/** A message of several lines, such as a node's own output. Indent it, so that it cannot pose as ours. */
export function messageLines(message: string): string[] {
  return message
    .split(/\r?\n/)
    .filter((line) => line.trim() !== '')
    .map(printable);
}

/** The blocks that have lines, a blank line apart, ending in a line end. Lines are wrapped to the style's width. */
export function page(blocks: readonly (readonly string[])[], style?: Style): string {
  const width = style?.width;
  const fitted = (line: string): string[] =>
    width === undefined ? [line] : wrap(line, width).map((piece) => pulledIn(piece, width));
  return blocks
    .filter((block) => block.length > 0)
    .map((block) => `${block.flatMap(fitted).join('\n')}\n`)
    .join('\n');
}

/** A word that would pass the edge gives up margin, but never all of it. */
function pulledIn(line: string, width: number): string {
  const excess = widthOf(line) - width;
  return excess > 0 && line.startsWith(' '.repeat(excess + 2)) ? line.slice(excess) : line;
}
