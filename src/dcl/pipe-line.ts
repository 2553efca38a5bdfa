/** The one line that runs a command and shows its status. */
import { MAX_TOKEN_LENGTH } from './quote.js';

/** Of the random word in the marks around a command's output. */
export const WORD_LENGTH = 10;

export function statusLine(word: string): string {
  return `WRITE SYS$OUTPUT ">${word}",$STATUS`;
}

/** Each mark is typed in two parts, so that the echo of the line does not contain it. */
function marked(command: string, word: string): string {
  return `WRITE SYS$OUTPUT "<","${word}" ; ${command} ; ${statusLine(word)}`;
}

/** Older versions of DCL take all that follows PIPE as one token, perhaps with the space before it. */
export const MAX_PIPED_COMMAND = MAX_TOKEN_LENGTH - ` ${marked('', 'W'.repeat(WORD_LENGTH))}`.length;

/** `first` runs before the marks, and counts toward `MAX_PIPED_COMMAND`. */
export function pipeLine(command: string, word: string, first = ''): string {
  return `PIPE ${first}${marked(command, word)}`;
}
