/** CSV in which foreign text stays text. */
import { stringify } from 'csv-stringify/sync';
import { printable } from '../../text/printable.js';

const FORMULA_SIGNS = /(^|[;,])(?=[\s"]*[=+\-@\uFF1D\uFF0B\uFF0D\uFF20])/g;

/**
 * An apostrophe keeps a spreadsheet from running a cell as a formula. One goes after an inner separator
 * too, where a spreadsheet set to another separator would start a cell. A negative number is left alone.
 */
function cell(text = ''): string {
  if (/^-\d+$/.test(text)) return text;
  return printable(text.replace(/\r?\n/g, ' ')).replace(FORMULA_SIGNS, "$1'");
}

/** Whole lines. */
export function csv(rows: readonly (readonly (string | undefined)[])[]): string {
  return stringify(
    rows.map((row) => row.map((text) => cell(text))),
    { record_delimiter: 'windows', quoted_match: ';' },
  );
}
