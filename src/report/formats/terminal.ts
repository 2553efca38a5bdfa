/** Plain text for a terminal. A block is a list of lines. */
import { printable } from '../../text/printable.js';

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

/** The blocks that have lines, a blank line apart, ending in a line end. */
export function page(blocks: readonly (readonly string[])[]): string {
  return blocks
    .filter((block) => block.length > 0)
    .map((block) => `${block.join('\n')}\n`)
    .join('\n');
}
