/** Retention for the commands that write. It is off unless a limit is given, and never fails a run. */
import type { Retention } from '../../history/retention.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import type { JournalFlags } from '../flags.js';
import { retentionOf, type RetentionFlags } from '../retention-flags.js';
import type { Terminal } from '../terminal/terminal.js';
import { journalFolder } from './journal.js';

/** `needed` is the run that is being taken back. */
export function sweeper(
  flags: JournalFlags & RetentionFlags,
  terminal: Terminal,
  signal: AbortSignal,
  needed: string | undefined,
): () => Promise<void> {
  const policy = retentionOf(flags);
  let retention: Retention | undefined;
  let off = policy.maxAgeMs === Infinity && policy.maxBytes === Infinity;
  return async () => {
    if (off) return;
    const { Retention } = await import('../../history/retention.js');
    retention ??= new Retention(journalFolder(flags), policy, () => new Date());
    const { dropped, problem } = await retention.sweep(signal, needed);
    if (dropped > 0) terminal.err(`Journal: retention dropped ${count(dropped, 'old run')}.`);
    if (problem !== undefined) terminal.err(printable(`warning: ${problem}`));
    off = problem !== undefined;
  };
}
