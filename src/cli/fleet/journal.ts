/** Where the CLI keeps its journal, and who it says is writing. */
import { hostname, userInfo } from 'node:os';
import type { JournalFlags } from '../flags.js';
import { stateFolder } from '../state-folder.js';

export function journalFolder({ journal }: JournalFlags): string {
  return journal ?? stateFolder('journal');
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
