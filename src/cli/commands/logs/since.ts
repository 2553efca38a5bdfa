/** What `--since` is on a node's own clock. A log's times name no zone, and no RPC tells a node's time. */
import { canonicalTime, instantOf } from '../../../model/times.js';
import type { Monitor } from '../../../reconcile/port.js';

/** `time` is as OpenVMS writes it. */
export type Since = { readonly agoMs: number } | { readonly time: string };

export interface Start {
  readonly time: string | undefined;
  /** Why the node's clock was not asked, if this machine's zone stands in for it. */
  readonly guessedBecause?: string;
}

export interface Viewpoint {
  /** When the command was given. */
  readonly asked: Date;
  readonly now: () => Date;
  readonly timeZone?: string;
}

export async function startOf(
  since: Since | undefined,
  monitor: Pick<Monitor, 'clock'>,
  { asked, now, timeZone }: Viewpoint,
  signal: AbortSignal,
): Promise<Start> {
  if (since === undefined || 'time' in since) return { time: since?.time };
  const instant = asked.getTime() - since.agoMs;
  if (timeZone !== undefined) return { time: timeIn(timeZone, instant) };
  const clock = await monitor.clock(signal);
  if (typeof clock !== 'string') return { time: timeIn(undefined, instant), guessedBecause: clock.reason };
  const there = new Date((instantOf(clock) ?? 0) - (now().getTime() - instant));
  return { time: canonicalTime(there.toISOString().slice(0, 22)) };
}

const formats = new Map<string | undefined, Intl.DateTimeFormat>();

/** Swedish dates are written as ISO 8601 has them. */
function timeIn(timeZone: string | undefined, instant: number): string | undefined {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  formats.set(timeZone, format);
  return canonicalTime(format.format(instant));
}
