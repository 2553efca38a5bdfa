import type { EntityRow } from '../../node/index.js';

/** A heading of one or two lines (split by `\n`), and a width. A negative width aligns to the right. */
export type Column = readonly [heading: string, width: number];

export type Cell = string | number;

/** Headings, a ruler and rows. A long value pushes the rest of its row along. */
export function table(columns: readonly Column[], rows: readonly (readonly Cell[])[]): string[] {
  const headings = columns.map(([heading]) => heading.split('\n'));
  const upper = headings.map((lines) => lines.at(-2) ?? '');
  const lower = headings.map((lines) => lines.at(-1) ?? '');
  const ruler = columns.map(([, width]) => '-'.repeat(Math.abs(width)));
  const widths = columns.map(([, width]) => width);
  const all = [...(upper.some(Boolean) ? [upper] : []), lower, ruler, ...rows];
  return all.map((cells) => aligned(widths, cells));
}

export function aligned(widths: readonly number[], cells: readonly Cell[]): string {
  const padded = cells.map((cell, index) => {
    const width = widths[index] ?? 0;
    return width < 0 ? String(cell).padStart(-width) : String(cell).padEnd(width);
  });
  return padded.join(' ').trimEnd();
}

/** The row of a process that has stopped has an asterisk in place of the name's first character. */
export function nodeCell(row: EntityRow, node: string): string {
  return row.record_state === 'valid' ? node : `*${node.slice(1)}`;
}

export function pidOf(row: EntityRow): string {
  return row.pid.toString(16).toUpperCase().padStart(8, '0');
}
