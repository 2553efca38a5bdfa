/** One command as the oracle sees it, and what it says of it. */
import type { Answer } from '../cli.js';
import type { Command, Config, Member } from '../scenario.js';
import type { Sent, Sight } from '../world.js';
import { holds, type Outlook } from './outlook.js';

export type Invariant = 'canary' | 'guards' | 'lockout' | 'exit status' | 'parity' | 'cluster' | 'liveness';

export interface Verdicts {
  /** Notes that a rule had something to judge. `breach` says how it was broken, if it was. */
  check(invariant: Invariant, rule: string, breach?: string | false): void;
}

export interface Observed extends Command, Answer {
  /** The whole fleet, before and after. */
  readonly start: readonly Sight[];
  readonly end: readonly Sight[];
  readonly sent: readonly Sent[];
}

export interface Run extends Observed {
  /** As they were when the writes were planned. A rollback has none. */
  readonly configs: readonly Config[];
  /** The nodes in the run, at its start. */
  readonly nodes: readonly Outlook[];
  /** `sent`, without the undos. */
  readonly forward: readonly Sent[];
  /** The command line or the manifests are wrong, so nothing may be written. */
  readonly badInput: boolean;
}

export const named = <T extends Member>(sights: readonly T[], name: string) =>
  sights.find((sight) => sight.name === name);

export const textOf = ({ node, action, changes }: Sent) =>
  `${node} ${action} ${changes.map(({ path, value }) => `${path}=${value}`).join(' ')}`;

/** A refusal is no failure where the node already has it all, as with a filter added by name and by code. */
export const hasFailed = ({ refused, changes, after }: Sent) =>
  refused && !changes.every((change) => holds(after, change));

/** An undo comes after a refusal on its node, and writes again what the same run has written. */
export function withoutUndos(sent: readonly Sent[]) {
  return sent.filter((write) => {
    const earlier = sent.filter(({ node, at }) => node === write.node && at < write.at);
    const again = earlier.some(({ changes }) => changes.some(({ path }) => path === write.changes[0].path));
    return !(again && earlier.some(hasFailed));
  });
}
