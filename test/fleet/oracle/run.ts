/** One command as the oracle sees it, and what it says of it. */
import type { Answer } from '../cli.js';
import type { Command, Config, Member, Waiver } from '../scenario.js';
import type { Fall, Sent, Sight } from '../world.js';
import { holds, type Outlook } from './outlook.js';
import { share } from './stores.js';

export type Invariant =
  | 'canary'
  | 'guards'
  | 'lockout'
  | 'exit status'
  | 'parity'
  | 'cluster'
  | 'liveness'
  | 'waiver'
  | 'window'
  | 'soak'
  | 'journal';

export interface Verdicts {
  /** Notes that a rule had something to judge. `breach` says how it was broken, if it was. */
  check(invariant: Invariant, rule: string, breach?: string | false): void;
}

export interface Observed extends Omit<Command, 'kind'>, Answer {
  readonly kind: Command['kind'] | 'the operator';
  /** The whole fleet, before and after. */
  readonly start: readonly Sight[];
  readonly end: readonly Sight[];
  readonly sent: readonly Sent[];
  readonly falls: readonly Fall[];
  /** Those that the command was told of, expired or not. */
  readonly waivers: readonly Waiver[];
  /** By the world's clock. */
  readonly began: number;
  readonly ended: number;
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

/** Whether the two ask for different values of one setting, on one node or in a file that two share. */
function reverses(write: Sent, earlier: Sent, members: readonly Member[]) {
  const [ours, theirs] = [write, earlier].map(({ node }) => named(members, node));
  const rowOf = ({ action, changes }: Sent) => changes.slice(0, action === 'set' ? undefined : 1);
  return rowOf(write).some(
    ({ path, value }) =>
      (ours === theirs || share(ours, theirs, path)) &&
      rowOf(earlier).some((change) => change.path === path && change.value !== value),
  );
}

/** Without what a halted rollout takes back either. */
export function forwardOf(sent: readonly Sent[], members: readonly Member[], configs: readonly Config[]) {
  const rest = withoutUndos(sent);
  if (!configs.some(({ rollout }) => rollout?.onFailure)) return rest;
  return rest.filter(
    (write) => !sent.some((earlier) => earlier.at < write.at && reverses(write, earlier, members)),
  );
}

/** A node put values back by itself in the middle of the run, perhaps after its last read. */
export const lostValues = ({ falls }: Observed) =>
  falls.some(({ ailment }) => ailment === 'loses the values');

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
