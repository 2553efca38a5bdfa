import { stripVTControlCharacters } from 'node:util';

/** A longer cell pushes its own row along, and leaves the others aligned. */
const MAX_COLUMN_WIDTH = 56;

function widthOf(cell: string): number {
  return (cell.includes('\x1b') ? stripVTControlCharacters(cell) : cell).length;
}

/**
 * Lines with the cells aligned, two spaces apart. Colour takes no room, a column that is empty throughout
 * is left out, and the last cell of a row widens nothing. Cells must already be printable.
 */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.slice(0, -1).forEach((cell, index) => {
      const width = widthOf(cell);
      widths[index] = Math.max(widths[index] ?? 0, width > MAX_COLUMN_WIDTH ? 1 : width);
    });
  }
  const padded = (cell: string, width = 0): string =>
    width === 0 ? cell : cell + ' '.repeat(Math.max(0, width - widthOf(cell)) + 2);
  return rows.map((row) =>
    row
      .map((cell, index) => padded(cell, widths[index]))
      .join('')
      .trimEnd(),
  );
}
