/** `history --verify` accepts the journal that a sequence leaves, and no journal that has been tampered with. */
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Dice } from '../faults/dice.js';
import type { Cli } from './cli.js';
import type { Verdicts } from './oracle/run.js';

/** Each is given a run's lines and the index of one that is not the last. No lines: the file goes. */
const TAMPERINGS: Record<string, (lines: string[], at: number) => string[]> = {
  'an edited line': (lines, at) =>
    lines.with(
      at,
      lines[at].replace(/\d(?=\D)/, (digit) => String((+digit + 1) % 10)),
    ),
  'a removed line': (lines, at) => lines.toSpliced(at, 1),
  'a doubled line': (lines, at) => lines.toSpliced(at, 0, lines[at]),
  'a swap of two lines': (lines, at) => lines.toSpliced(at, 2, lines[at + 1], lines[at]),
  'a lost tail': (lines, at) => lines.slice(0, at + 1),
  'a removed run': () => [],
};

export async function judgeJournal(
  { journal, verify }: Cli,
  outcome: Verdicts & { readonly heads: readonly string[] },
  dice: Dice,
) {
  const runs = existsSync(journal) ? readdirSync(journal).filter((name) => name.endsWith('.jsonl')) : [];
  if (runs.length === 0) return;
  const { status, stdout, stderr } = await verify(outcome.heads);
  outcome.check(
    'journal',
    'an untouched journal passes',
    status !== 0 && `it gives ${status}: ${stdout}${stderr}`,
  );
  outcome.check(
    'journal',
    'each run prints its head',
    outcome.heads.length !== runs.length && `${runs.length} runs printed ${outcome.heads.length} heads`,
  );

  const [index, what] = [dice.between(0, runs.length - 1), dice.one(Object.keys(TAMPERINGS))];
  const file = join(journal, runs.sort()[index]);
  const lines = readFileSync(file, 'utf8').trimEnd().split('\n');
  const at = dice.between(0, lines.length - 2);
  const left = TAMPERINGS[what](lines, at);
  if (left.length === 0) rmSync(file);
  else writeFileSync(file, `${left.join('\n')}\n`);
  const after = await verify([]);
  outcome.check(
    'journal',
    `${what} is found`,
    after.status === 0 && `it passes with ${what}, at line ${at + 1} of run ${index + 1} of ${runs.length}`,
  );
}
