import { page } from '../../report/formats/terminal.js';
import { printable } from '../../text/printable.js';
import type { Terminal } from './terminal.js';

/** Sentences, each on a line of its own and wrapped to the terminal. Not for a command that is to be pasted. */
export function prose(sentences: string | readonly string[], { colors }: Terminal): string {
  return page([[sentences].flat().map(printable)], colors);
}
