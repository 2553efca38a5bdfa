/** Where the CLI keeps its journal, and who it says is writing. */
import { hostname, userInfo } from 'node:os';
import type { JournalFlags, ManifestFlags } from '../flags.js';
import { stateFolder } from '../state-folder.js';
import type { Terminal } from '../terminal/terminal.js';

export function journalFolder({ journal }: JournalFlags): string {
  return journal ?? stateFolder('journal');
}

/** Where a run's manifests came from, for its first line. */
export function manifestSource({ filename = [], kustomize = [] }: ManifestFlags): string {
  return [...filename, ...kustomize.map((folder) => `-k ${folder}`)].join(' ');
}

/** After a run that left a file. Structured output names the run itself, but the head belongs in any CI log. */
export function sayJournaled(
  { id, head }: { readonly id: string; readonly head?: string | undefined },
  { named, canUndo }: { readonly named: boolean; readonly canUndo: boolean },
  terminal: Terminal,
): void {
  const hint = `\nTo take it back, with the same connection and journal flags:\n  acmsctl rollback ${id}`;
  if (named) terminal.err(`Journal: run ${id}.${canUndo ? hint : ''}`);
  if (head !== undefined) terminal.err(`Journal head: ${head}`);
}

/** In CI every run has the same account, so `ACMSCTL_USER` can name the person behind it. */
export function currentUser(): string {
  const account = `${accountName()}@${hostname()}`;
  return process.env.ACMSCTL_USER ? `${process.env.ACMSCTL_USER} (${account})` : account;
}

function accountName(): string {
  try {
    return userInfo().username;
  } catch {
    return `uid ${process.getuid?.() ?? 'unknown'}`; // A container's user often has no entry in passwd.
  }
}
