/** What `history --verify` found, for a terminal. */
import type { Verification } from '../../history/verify.js';
import { printable } from '../../text/printable.js';
import { count, someOf } from '../../text/words.js';
import type { Style } from '../formats/colors.js';
import { page } from '../formats/terminal.js';
import { droppedWords } from './runs.js';

const IDS_SHOWN = 3;

export function verificationText(found: Verification, style: Style): string {
  const { result, problems, doubts, heads, head, unchained, unfinished, uncovered } = found;
  const listed = (words: string, ids: readonly string[]): string | false =>
    ids.length > 0 && `${words}: ${someOf(ids, IDS_SHOWN)}.`;
  const notes = [
    ...heads.map(
      ({ hash, run, dropped }) =>
        run !== undefined &&
        `Head ${hash.slice(0, 12)} is of run ${run}${dropped ? ', which retention has dropped' : ''}.`,
    ),
    listed('Of version 1, which carries no proof', unchained),
    listed('Still open or killed, so lines may be missing at the end', unfinished),
    result !== 'Broken' &&
      listed(`Not covered by ${heads.length > 0 ? 'a head that was given' : 'the head'}`, uncovered),
    droppedWords(found.dropped),
  ].filter((note) => typeof note === 'string');
  const closing = [
    ...(head === undefined || result === 'Broken' ? [] : [`Journal head: ${head}`]),
    ...(result === 'Intact' && heads.length === 0
      ? ['To rule out that it was hashed anew or lost its newest runs, pass --head.']
      : []),
  ];
  const faults = [...problems.map((each) => `broken: ${each}`), ...doubts.map((each) => `in doubt: ${each}`)];
  const sections = [
    faults.map(printable),
    notes.map(printable),
    [style.bold(verdictOf(found)), ...closing.map(printable)],
  ];
  return page(
    sections.filter(({ length }) => length > 0),
    style,
  );
}

function verdictOf({ result, runs, problems, unchained }: Verification): string {
  switch (result) {
    case 'Intact':
      return `The chain of ${count(runs - unchained.length, 'run')} is intact.`;
    case 'Unproven':
      return `Nothing is proven: the journal has ${count(runs, 'run')}, and no hashes.`;
    case 'Incomplete':
      return 'No hash is wrong, but not all of the journal could be verified.';
    case 'Broken':
      return `The journal is not as it was written: ${count(problems.length, 'problem')}.`;
  }
}
