/** Aligned rows that have no titles: each cell explains itself, so it may move to the next line. */
import type { Style } from './colors.js';
import { widthOf, wrap } from './wrap.js';

export type Cells = readonly string[];

export const GAP = 2;
/** A longer cell pushes its own row along, and leaves the others aligned. */
const MAX_COLUMN_WIDTH = 56;
/** A sentence is wrapped where it stands only if it has this much room. */
const MIN_SENTENCE_WIDTH = 36;
const CONTINUATION = ' '.repeat(4);

/**
 * Lines with the cells aligned, two spaces apart. Colour takes no room, a column that is empty throughout
 * is left out, and the last cell of a row widens nothing. What does not fit the style's width goes on below.
 * Cells must already be printable.
 */
export function columns(rows: readonly Cells[], style?: Style): string[] {
  return rowLines(rows, style).flat();
}

/** As `columns`, with each row's lines kept together. */
export function rowLines(rows: readonly Cells[], style?: Style): string[][] {
  const width = style?.width ?? Infinity;
  const roomy = aligned(rows, MAX_COLUMN_WIDTH).map((row) => [row.join('').trimEnd()]);
  if (width === Infinity || roomy.every(([line = '']) => widthOf(line) <= width)) return roomy;
  return aligned(rows, width / 2).map((row) => folded(row, width));
}

function aligned(rows: readonly Cells[], widest: number): Cells[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.slice(0, -1).forEach((cell, index) => {
      const width = widthOf(cell);
      widths[index] = Math.max(widths[index] ?? 0, width > widest ? 1 : width);
    });
  }
  const padded = (cell: string, width = 0): string =>
    width === 0 ? cell : cell + ' '.repeat(Math.max(0, width - widthOf(cell)) + GAP);
  return rows.map((row) => row.map((cell, index) => padded(cell, widths[index])));
}

function wrapsWell(text: string, room: number): boolean {
  const words = text.split(' ');
  return room >= MIN_SENTENCE_WIDTH && words.length > 3 && words.every((word) => widthOf(word) <= room);
}

function folded(cells: Cells, width: number): string[] {
  const lines: string[] = [];
  let line = '';
  for (const [index, cell] of cells.entries()) {
    const text = cell.trimEnd();
    const room = width - widthOf(line);
    if (text !== '' && widthOf(text) > room && line !== '') {
      if (index === cells.length - 1 && wrapsWell(text, room)) {
        const [first = '', ...rest] = wrap(text, room);
        return [...lines, line + first, ...rest.map((piece) => ' '.repeat(width - room) + piece)];
      }
      if (line.trim() !== '') lines.push(...wrap(line.trimEnd(), width, CONTINUATION.length));
      line = CONTINUATION;
    }
    // Below the first line there is nothing to align with.
    line += lines.length === 0 ? cell : text && text + ' '.repeat(GAP);
  }
  return [...lines, ...wrap(line.trimEnd(), width, lines.length === 0 ? CONTINUATION.length : 0)];
}
