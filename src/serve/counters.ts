/** A node's counters wrap at 32 bits and start again with their process. These only ever go up. */
import type { ProcessStatus } from '../model/figures/status.js';
import { DAY } from '../text/duration.js';

const KEPT_MS = 7 * DAY;

export interface Count {
  readonly total: number;
  /** As last read, unsigned. */
  readonly last: number;
  /** Which start of the process `last` is of. */
  readonly pid?: string;
  readonly startedAt?: string;
  /** When that was, in milliseconds since 1970. */
  readonly seen: number;
}

export function counted(
  before: Count | undefined,
  raw: number,
  { pid, startedAt }: ProcessStatus,
  now: number,
): Count {
  const last = raw >>> 0;
  if (!before) return { total: last, last, pid, startedAt, seen: now };
  const step = (last - before.last) >>> 0;
  // A step of half the range or more is a step back: the counter was reset, or restarted unseen.
  const fromZero = differ(before.pid, pid) || differ(before.startedAt, startedAt) || step >= 2 ** 31;
  return { total: before.total + (fromZero ? last : step), last, pid, startedAt, seen: now };
}

/** What one of the two reads lacks shows nothing. */
function differ(a: string | undefined, b: string | undefined): boolean {
  return a !== undefined && b !== undefined && a !== b;
}

/** Of a process that has been gone for so long that nobody will compare with it. */
export function isForgotten({ seen }: Count, now: number): boolean {
  return now - seen > KEPT_MS;
}
