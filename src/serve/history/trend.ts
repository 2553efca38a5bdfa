/** How many nodes were in trouble, over time. */
import { DAY, MINUTE } from '../../text/duration.js';

export const TREND_LIMITS = { keptMs: 7 * DAY, spans: 1000 } as const;
/** A longer silence is a time in which nobody watched. */
const LONGEST_PAUSE_MS = MINUTE;

export interface Counts {
  readonly drifted: number;
  /** Left out if none. */
  readonly waived?: number;
  readonly pendingRestart: number;
  /** Refused, or not read in full. */
  readonly unknown: number;
}

/** Times are milliseconds since 1970. The counts are the highest within it. */
export interface Span extends Counts {
  readonly from: number;
  readonly to: number;
}

export function highest(a: Counts, b: Counts): Counts {
  return {
    drifted: Math.max(a.drifted, b.drifted),
    ...((a.waived ?? b.waived) !== undefined && { waived: Math.max(a.waived ?? 0, b.waived ?? 0) }),
    pendingRestart: Math.max(a.pendingRestart, b.pendingRestart),
    unknown: Math.max(a.unknown, b.unknown),
  };
}

export function sameCounts(a: Counts, b: Counts): boolean {
  return (
    a.drifted === b.drifted &&
    a.waived === b.waived &&
    a.pendingRestart === b.pendingRestart &&
    a.unknown === b.unknown
  );
}

/** The spans, oldest first, with one more sample. If the clock was set back, what lies ahead of it is dropped. */
export function withSample(earlier: readonly Span[], counts: Counts, now: number): Span[] {
  const spans = earlier.filter(({ from, to }) => from <= now && to > now - TREND_LIMITS.keptMs);
  const last = spans.pop();
  const goesOn = last !== undefined && now - last.to <= LONGEST_PAUSE_MS;
  if (last) spans.push(goesOn ? { ...last, to: now } : last);
  if (!goesOn || !sameCounts(last, counts)) spans.push({ from: now, to: now, ...counts });
  while (spans.length > TREND_LIMITS.spans) thin(spans, now);
  return spans;
}

/** Joins the two neighbours that are shortest for their age, so that recent times keep the most detail. */
function thin(spans: Span[], now: number): void {
  let best: { index: number; cost: number; joined: Span } | undefined;
  for (const [index, a] of spans.entries()) {
    const b = spans[index + 1];
    if (b?.from !== a.to) continue;
    const cost = (b.to - a.from) / (now - a.from + MINUTE);
    if (!best || cost < best.cost)
      best = { index, cost, joined: { from: a.from, to: b.to, ...highest(a, b) } };
  }
  if (best) spans.splice(best.index, 2, best.joined);
  else spans.shift();
}
