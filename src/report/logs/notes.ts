/** What a reader must know of the records that were shown, and of those that were not. */
import picocolors from 'picocolors';
import type { Named } from '../../model/node.js';
import type { Unread } from '../../reconcile/port.js';
import { count } from '../../text/words.js';
import { groupNodes } from '../findings/node-groups.js';
import { section } from '../findings/text.js';
import { SKIP_REASONS, TITLES } from '../findings/wording.js';
import { messageLines } from '../formats/terminal.js';

export interface NodeOutcome {
  readonly node: Named;
  readonly unread: Unread | undefined;
  readonly warnings: readonly string[];
  /** Why `--since` went by this machine's zone. */
  readonly guessedBecause: string | undefined;
}

export interface Outcome {
  readonly nodes: readonly NodeOutcome[];
  readonly skipped: readonly Named[];
  readonly shown: number;
  readonly leftOut: number;
  readonly errors?: boolean;
}

/** They go to standard error, which has no colours. */
const PLAIN = picocolors.createColors(false);

const NO_ERRORS =
  'A process reports errors only while its error class is collected; acmsctl status shows whether it is.';

/** A zone that `TZ` gives as a file or an offset has no name, whatever the type says. */
function ownZone(): string {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  if (timeZone && timeZone !== 'Etc/Unknown') return timeZone;
  return /GMT\S+/.exec(String(new Date()))?.[0] ?? 'which has no name';
}

export function notesText({ nodes, skipped, shown, leftOut, errors }: Outcome): string {
  const block = (
    title: string,
    of: (outcome: NodeOutcome) => string | readonly string[] | undefined,
  ): string[] =>
    section(
      title,
      groupNodes(
        nodes,
        ({ node }) => node,
        (outcome) => [of(outcome) ?? []].flat(),
      ),
      PLAIN,
      messageLines,
    );
  const older = leftOut > 0 ? `; --tail left out ${leftOut} older` : '';
  const guessed = nodes.some(({ guessedBecause }) => guessedBecause !== undefined);
  const zone = guessed ? ownZone() : '';
  return [
    `${count(shown, 'record')}${older}. Times are the nodes' local times.`,
    ...(errors && shown + leftOut === 0 ? [NO_ERRORS] : []),
    ...block(
      `--since took these to be in this machine's zone, ${zone}; if not, give --time-zone`,
      (each) => each.guessedBecause,
    ),
    ...block('Records may be missing', (each) => each.warnings),
    ...block('Not read to the end', (each) => each.unread?.reason),
    ...section(
      TITLES.skipped,
      groupNodes(
        skipped,
        (node) => node,
        () => [SKIP_REASONS.Suspended],
      ),
      PLAIN,
      messageLines,
    ),
  ].join('\n');
}
