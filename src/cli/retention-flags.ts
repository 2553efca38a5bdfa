/** The flags that bound the journal, for the commands that write to it. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { RetentionPolicy } from '../history/retention.js';
import { HOUR, millisecondsOf } from '../text/duration.js';

/** Infinity is no limit. */
export interface RetentionFlags {
  readonly journalMaxAge: number;
  readonly journalMaxSize: number;
}

const NONE = 'none';
const MIN_BYTES = 100_000;

/** A year with time to audit it, and three quarters of the chart's default volume. */
export const OPERATOR_RETENTION = { age: '400d', size: '768Mi' };

export function withRetention(command: Command, defaults = { age: NONE, size: NONE }): Command {
  const option = (flags: string, help: string, parse: (text: string) => number, fallback: string): Option => {
    // An empty value is a variable that CI has left unset.
    const limit = (text: string): number => (text.toLowerCase() === NONE ? Infinity : parse(text));
    return new Option(flags, `${help}, or ${NONE}`)
      .argParser((text) => limit(text.trim() || fallback))
      .default(limit(fallback), fallback);
  };
  return command
    .addOption(
      option(
        '--journal-max-age <duration>',
        'drop finished runs that are older than this, such as 90d',
        age,
        defaults.age,
      ).env('ACMSCTL_JOURNAL_MAX_AGE'),
    )
    .addOption(
      option(
        '--journal-max-size <size>',
        'drop the oldest finished runs while the journal is larger than this, such as 500Mi',
        size,
        defaults.size,
      ).env('ACMSCTL_JOURNAL_MAX_SIZE'),
    );
}

export function retentionOf({ journalMaxAge, journalMaxSize }: RetentionFlags): RetentionPolicy {
  return { maxAgeMs: journalMaxAge, maxBytes: journalMaxSize };
}

/** At least an hour, so that `6m` for six months does not empty the journal. */
function age(text: string): number {
  const milliseconds = millisecondsOf(text) ?? 0;
  if (milliseconds >= HOUR) return milliseconds;
  throw new InvalidArgumentError(`Use hours or days, from 1h up, such as 36h or 90d; or ${NONE}.`);
}

/** As Kubernetes has it: M is a million bytes, and Mi is 2^20. */
function size(text: string): number {
  const [, amount, unit = '', binary] = /^(\d+(?:\.\d+)?) ?([kmgt])(i?)b?$/.exec(text.toLowerCase()) ?? [];
  const bytes = Number(amount) * (binary ? 1024 : 1000) ** ('kmgt'.indexOf(unit) + 1);
  if (bytes >= MIN_BYTES) return Math.floor(bytes);
  throw new InvalidArgumentError(`Use a size with its unit, from 100k up, such as 500Mi or 2G; or ${NONE}.`);
}
