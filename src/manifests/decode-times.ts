import { textOf } from '../data/parsed.js';
import type { Path } from '../model/config.js';
import { durationText, millisecondsOf } from '../text/duration.js';
import { timestamp } from '../text/timestamp.js';
import type { Complain } from './problem.js';
import { INSTANT } from './schema/times.js';

/** To UTC, in whole seconds. */
export function decodeInstant(value: unknown, path: Path, complain: Complain): string | undefined {
  const [, day, time, seconds = ':00', , zone = ''] = INSTANT.exec(textOf(value) ?? '') ?? [];
  if (day === undefined || time === undefined) return undefined;
  const instant = new Date(`${day}T${time}${seconds}${zone.toUpperCase()}`);
  // Date takes 30 February for a day in March.
  const exists = new Date(Date.parse(day) || 0).toISOString().startsWith(day);
  if (exists && instant.getUTCFullYear() <= 9999) return timestamp(instant);
  complain(path, 'is no date and time that exists; write it as YEAR-MONTH-DAY');
  return undefined;
}

export interface DurationLimits {
  readonly min: number;
  readonly max: number;
}

/** As it was written. */
export function decodeDuration(
  value: unknown,
  { min, max }: DurationLimits,
  path: Path,
  complain: Complain,
): string | undefined {
  const milliseconds = millisecondsOf(textOf(value) ?? '') ?? min;
  if (milliseconds < min || milliseconds > max)
    complain(path, `must be from ${durationText(min)} to ${durationText(max)}`);
  return textOf(value);
}
