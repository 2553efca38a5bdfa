/** A table whose first row is its titles. However narrow the terminal, each cell stays under its title. */
import type { Style } from './colors.js';
import { GAP, columns, type Cells } from './columns.js';
import { widthOf, wrap } from './wrap.js';

interface Column {
  readonly index: number;
  /** Enough for its title and for most of its words. */
  readonly least: number;
  /** Of its cells that are not empty, the narrowest first. */
  readonly sizes: readonly number[];
  /** Of its widest cell that can be wrapped. */
  readonly sentence: number;
}

/** The share of a column's cells whose words it must have room for. */
const MOST_CELLS = 0.75;
/** A column of sentences or lists is not squeezed below this. */
const MIN_WRAPPED_WIDTH = 16;

/**
 * As `columns` where that fits. Otherwise cells wrap between words, and after a word that is too long for its
 * column the row goes on one line lower. Columns that still do not fit follow in a table of their own, which
 * repeats the first `keys` columns.
 */
export function titledColumns(rows: readonly Cells[], style: Style, keys = 1): string[] {
  const { width } = style;
  if (width === undefined) return columns(rows);
  const layout = (longestWord: number): Column[][] => {
    const all = (rows[0] ?? []).map((_, index) => measured(rows, index, longestWord));
    return bands(
      all.filter(({ sizes }) => sizes.length > 0),
      keys,
      width,
    );
  };
  // Long names take a line of their own only where that spares a further table.
  const [roomy, tight] = [layout(Math.floor(width / 2)), layout(Math.floor(width / 4))];
  return (tight.length < roomy.length ? tight : roomy).flatMap((band, position) => {
    const widths = shared(band, width);
    const cellsOf = (row: Cells = []): Cells => band.map(({ index }) => row[index] ?? '');
    const lines = rows.flatMap((row) => placed(cellsOf(row), cellsOf(rows[0]), widths, width));
    return position === 0 ? lines : ['', ...lines];
  });
}

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);
}

function measured(rows: readonly Cells[], index: number, longestWord: number): Column {
  const cells = rows.map((row) => row[index] ?? '');
  const [title = 0, ...words] = cells.map((cell) => widest(wrap(cell, MIN_WRAPPED_WIDTH)));
  const filled = words.filter((word) => word > 0).sort((a, b) => a - b);
  const usual = filled[Math.floor(filled.length * MOST_CELLS)] ?? 0;
  return {
    index,
    least: Math.max(title, Math.min(usual, longestWord)),
    sizes: cells
      .map(widthOf)
      .filter((size) => size > 0)
      .sort((a, b) => a - b),
    sentence: widest(cells.filter((cell) => cell.trim().includes(' '))),
  };
}

function spareIn(band: readonly Column[], width: number): number {
  return band.reduce((spare, { least }) => spare - least - GAP, width + GAP);
}

function bands(all: readonly Column[], keys: number, width: number): Column[][] {
  const repeated = all.filter(({ index }) => index < keys);
  const found: Column[][] = [];
  let band = repeated;
  for (const column of all.slice(repeated.length)) {
    if (band !== repeated && spareIn([...band, column], width) < 0) {
      found.push(band);
      band = repeated;
    }
    band = [...band, column];
  }
  return [...found, band];
}

/** Spare room goes where it lets the most cells fit on one line, and what is left to a column that wraps. */
function shared(band: readonly Column[], width: number): number[] {
  const widths = band.map(({ least }) => least);
  let spare = spareIn(band, width);
  for (;;) {
    const steps = band.flatMap(({ sizes }, position) => {
      const now = widths[position] ?? 0;
      return sizes
        .filter((size) => size > now && size - now <= spare)
        .map((size, before) => ({ position, extra: size - now, gain: (before + 1) / (size - now) }));
    });
    const [best] = steps.sort((a, b) => b.gain - a.gain);
    if (best === undefined) break;
    widths[best.position] = (widths[best.position] ?? 0) + best.extra;
    spare -= best.extra;
  }
  const wrapping = band.findLastIndex(({ sentence }, position) => sentence > (widths[position] ?? 0));
  return widths.map((each, position) => (position === wrapping ? each + Math.max(0, spare) : each));
}

function placed(cells: Cells, titles: Cells, widths: readonly number[], width: number): string[] {
  const lines = [''];
  let [top, left] = [0, 0];
  for (const [index, cell] of cells.entries()) {
    const room = widths[index] ?? 0;
    const wrapped = cell === '' ? [] : wrap(cell, room, index === 0 ? GAP : 0);
    // A word that would pass the edge moves left, unless no line could hold it, and takes its title along.
    const titled = `${titles[index] ?? ''}: ${cell}`;
    const pieces = left + widest(wrapped) > width && widthOf(titled) <= width - GAP ? [titled] : wrapped;
    const start = widest(pieces) > width ? left : Math.min(left, width - widest(pieces));
    const isTaken = lines.slice(top).some((line) => line !== '' && widthOf(line) + GAP > start);
    if (isTaken && pieces.length > 0) top = lines.length;
    pieces.forEach((piece, below) => {
      const line = lines[top + below] ?? '';
      lines[top + below] = line + ' '.repeat(start - widthOf(line)) + piece;
    });
    left += room + GAP;
  }
  return lines;
}
