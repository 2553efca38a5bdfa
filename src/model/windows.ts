/** When a config may be written: deny wins, and with any allow, writes wait for one. */
import { Cron } from 'croner';
import { DAY, HOUR, MINUTE, SECOND, millisecondsOf } from '../text/duration.js';
import { timestamp } from '../text/timestamp.js';

export const WINDOW_KINDS = ['allow', 'deny'] as const;
export const WINDOW_LENGTHS = { min: MINUTE, max: 366 * DAY } as const;

interface Common {
  readonly kind: (typeof WINDOW_KINDS)[number];
  readonly reason?: string;
}

/** It opens by the zone's clocks, and stays open for real time, whatever they do meanwhile. */
interface Recurring extends Common {
  readonly schedule: string;
  readonly duration: string;
  readonly timeZone: string;
}

/** ISO 8601, in UTC. An end that is left out is open. */
interface Dated extends Common {
  readonly from?: string;
  readonly until?: string;
}

/** Each holds its start and not its end. Plain data, since a saved plan keeps it. */
export type Window = Recurring | Dated;

export interface Closure {
  /** The deny window that is in force. Left out: no allow window is open. */
  readonly deny?: Window;
  /** Left out: never, as far as we look. */
  readonly opens?: string;
}

/** Windows that follow each other without a gap are looked through only so far. */
const MAX_STEPS = 500;
const MAX_REMEMBERED = 1000;

/** A time in a zone costs a fraction of a millisecond, and is asked for each write of each node. */
const remembered = new Map<string, { second: number; searched: number; closure: Closure | undefined }>();

/** Undefined while writes may go. */
export function closureOf(windows: readonly Window[], now: Date): Closure | undefined {
  const [key, second] = [JSON.stringify(windows), Math.floor(now.getTime() / SECOND) * SECOND];
  const known = remembered.get(key);
  if (known?.second === second) return known.closure;
  const opens = known?.closure?.opens === undefined ? Infinity : Date.parse(known.closure.opens);
  // A search that found no opening is the dearest, and has looked at least a minute ahead with each step.
  const stillClosed =
    known?.closure &&
    second > known.searched &&
    second < (opens === Infinity ? known.searched + HOUR : opens);
  if (remembered.size >= MAX_REMEMBERED) remembered.clear();
  const closure = closureAt(windows, second, stillClosed ? opens : undefined);
  remembered.set(key, { second, searched: stillClosed ? known.searched : second, closure });
  return closure;
}

function closureAt(windows: readonly Window[], time: number, knownOpening?: number): Closure | undefined {
  const opens = knownOpening ?? firstOpening(windows, time);
  if (opens === time) return undefined;
  const deny = windows.find((window) => window.kind === 'deny' && spanOf(window, time).start <= time);
  return {
    deny,
    opens: Number.isFinite(opens) ? timestamp(opens) : undefined,
  };
}

function firstOpening(windows: readonly Window[], from: number): number {
  let time = from;
  for (let step = 0; step < MAX_STEPS && Number.isFinite(time); step++) {
    const spans = (kind: Window['kind']): Span[] =>
      windows.filter((each) => each.kind === kind).map((each) => spanOf(each, time));
    const allowed = spans('allow').map(({ start }) => start);
    const denied = spans('deny').flatMap(({ start, end }) => (start <= time ? [end] : []));
    const next = Math.max(time, allowed.length > 0 ? Math.min(...allowed) : time, ...denied);
    if (next === time) return time;
    time = next;
  }
  return Infinity;
}

interface Span {
  readonly start: number;
  readonly end: number;
}

const NEVER: Span = { start: Infinity, end: Infinity };

/** The window's first span that has not ended at `time`. */
function spanOf(window: Window, time: number): Span {
  if (!('schedule' in window)) {
    const end = window.until === undefined ? Infinity : Date.parse(window.until);
    return end <= time
      ? NEVER
      : { start: window.from === undefined ? -Infinity : Date.parse(window.from), end };
  }
  const length = millisecondsOf(window.duration) ?? 0;
  const start = startAfter(window, time - length);
  return start === undefined ? NEVER : { start, end: start + length };
}

/** Throws if the schedule or the zone cannot be read. Undefined if it never comes. */
export function startAfter(
  { schedule, timeZone }: Pick<Recurring, 'schedule' | 'timeZone'>,
  time: number,
): number | undefined {
  return new Cron(schedule, { timezone: timeZone, mode: '5-part' }).nextRun(new Date(time))?.getTime();
}
