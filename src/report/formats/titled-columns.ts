/** A table whose first row is its titles. However narrow the terminal, each cell stays under its title. */
import type { Style } from './colors.js';
import { GAP, columns, type Cells } from './columns.js';
import { widthOf, wrap } from './wrap.js';

interface Column {
  readonly index: number;
  /** Enough for its title and for most of its words. */
  readonly least: number;
  /** Enough for every cell. */
  readonly most: number;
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
  const all = (rows[0] ?? []).map((_, index) => measured(rows, index, width)).filter(({ most }) => most > 0);
  return bands(all, keys, width).flatMap((band, position) => {
    const widths = shared(band, width);
    const lines = rows.flatMap((row) =>
      placed(
        band.map(({ index }) => row[index] ?? ''),
        widths,
        width,
      ),
    );
    return position === 0 ? lines : ['', ...lines];
  });
}

function widest(texts: readonly string[]): number {
  return texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);
}

function measured(rows: readonly Cells[], index: number, width: number): Column {
  const cells = rows.map((row) => row[index] ?? '');
  const [title = 0, ...words] = cells.map((cell) => widest(wrap(cell, MIN_WRAPPED_WIDTH)));
  const filled = words.filter((word) => word > 0).sort((a, b) => a - b);
  const usual = filled[Math.floor(filled.length * MOST_CELLS)] ?? 0;
  return { index, least: Math.max(title, Math.min(usual, Math.floor(width / 3))), most: widest(cells) };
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

/** The spare room goes first to the columns that need little, so that few are left short. */
function shared(band: readonly Column[], width: number): number[] {
  let spare = Math.max(0, spareIn(band, width));
  const widths = new Map<Column, number>();
  for (const column of band.toSorted((a, b) => a.most - a.least - (b.most - b.least))) {
    const extra = Math.min(column.most - column.least, spare);
    widths.set(column, column.least + extra);
    spare -= extra;
  }
  return band.map((column) => widths.get(column) ?? 0);
}

function placed(cells: Cells, widths: readonly number[], width: number): string[] {
  const lines = [''];
  let [top, left] = [0, 0];
  for (const [index, cell] of cells.entries()) {
    const room = widths[index] ?? 0;
    const pieces = cell === '' ? [] : wrap(cell, room);
    // A word that would pass the edge moves left, unless no line could hold it.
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
