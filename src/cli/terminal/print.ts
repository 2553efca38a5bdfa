import type { Terminal } from './terminal.js';

const CHARACTERS_PER_WRITE = 65_536;

/** Prints pieces of whole lines in few writes, without holding them all. */
export function print(pieces: Iterable<string>, terminal: Terminal): void {
  let batch = '';
  for (const piece of pieces) {
    batch += piece;
    if (batch.length < CHARACTERS_PER_WRITE) continue;
    terminal.out(batch);
    batch = '';
  }
  terminal.out(batch);
}
