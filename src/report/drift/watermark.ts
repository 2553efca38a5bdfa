/**
 * How an operator says, without writing to them, that its reports are still true: an annotation on the Lease that it
 * renews anyway. A report is confirmed by each pass that rewrites it or finds nothing to add.
 */
import { dataOf, isData, textOf } from '../../data/parsed.js';
import { GROUP } from '../../model/node.js';
import { MINUTE } from '../../text/duration.js';
import { timestamp } from '../../text/timestamp.js';

/** On an AcmsDriftReport: the Lease that speaks for it, as `namespace/name`. */
export const LEASE_ANNOTATION = `${GROUP}/lease`;
/** On an AcmsDriftReport: the longest time between two passes over its node. */
export const INTERVAL_ANNOTATION = `${GROUP}/interval`;
/** On a Lease: a Watermark, as JSON. */
export const WATERMARK_ANNOTATION = `${GROUP}/confirmed`;

const VERSION = 1;
export const MAX_LATE_REPORTS = 100;

export interface Watermark {
  readonly version: typeof VERSION;
  /** The one namespace whose reports it speaks for. Left out: all. */
  readonly namespace?: string;
  /** By interval: every report that has it and is not `late` was confirmed at or after this time. */
  readonly since: Readonly<Record<string, unknown>>;
  /** By `namespace/name`: when each report that is overdue was last confirmed. */
  readonly late: Readonly<Record<string, unknown>>;
}

export interface Stamped {
  /** `namespace/name` */
  readonly key: string;
  readonly interval: string;
}

export interface Confirmation extends Stamped {
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly overdue: boolean;
}

/** One missed pass is allowed for, and a minute for a slow one and for clocks that differ. */
export function staleAfter(intervalMs: number): number {
  return 2 * intervalMs + MINUTE;
}

/** Overdue reports that there is no room to name hold back the time of all that share their interval. */
export function watermarkOf(reports: readonly Confirmation[], namespace: string | undefined): Watermark {
  const late = new Set(
    reports
      .filter(({ overdue }) => overdue)
      .sort((a, b) => a.time - b.time)
      .slice(0, MAX_LATE_REPORTS),
  );
  const since = new Map<string, number>();
  for (const report of reports) {
    if (!late.has(report))
      since.set(report.interval, Math.min(report.time, since.get(report.interval) ?? Infinity));
  }
  return {
    version: VERSION,
    namespace,
    since: Object.fromEntries([...since].map(([interval, time]) => [interval, timestamp(time)])),
    late: Object.fromEntries([...late].map(({ key, time }) => [key, timestamp(time)])),
  };
}

/** Undefined for anything but a watermark of our version, which then confirms nothing. */
export function parseWatermark(text: string | undefined): Watermark | undefined {
  try {
    const { version, namespace, since, late } = dataOf(JSON.parse(text ?? ''));
    return version === VERSION && isData(since) && isData(late)
      ? { version, namespace: textOf(namespace), since, late }
      : undefined;
  } catch {
    return undefined;
  }
}

/** When the report was last confirmed, at the least. 0 if the watermark does not say. */
export function confirmedBy(watermark: Watermark | undefined, { key, interval }: Stamped): number {
  if (!watermark) return 0;
  const { namespace, since, late } = watermark;
  if (namespace !== undefined && !key.startsWith(`${namespace}/`)) return 0;
  return Date.parse(textOf(late[key] ?? since[interval]) ?? '') || 0;
}
