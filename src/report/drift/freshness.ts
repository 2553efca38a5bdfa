/** Whether a report that an operator keeps is still true, by the watermark on its Lease. */
import { dataOf, listOf, textOf } from '../../data/parsed.js';
import type { DriftReport, Freshness } from '../../model/report.js';
import { durationText, millisecondsOf } from '../../text/duration.js';
import { timestamp } from '../../text/timestamp.js';
import { count } from '../../text/words.js';
import { asUnread } from './unread.js';
import {
  confirmedBy,
  INTERVAL_ANNOTATION,
  LEASE_ANNOTATION,
  parseWatermark,
  staleAfter,
  WATERMARK_ANNOTATION,
  type Watermark,
} from './watermark.js';

/** `metadata` is the report's own, as the API server gave it. A report that no operator keeps is left as it is. */
export type FreshnessJudge = (report: DriftReport, metadata: unknown) => DriftReport;

/** `leases` are objects as the API server gives them. A stale report comes out as one of a node that was not read. */
export function freshnessJudge(leases: readonly unknown[], now: Date): FreshnessJudge {
  const watermarks = new Map(leases.map(watermarkIn));
  return (item, metadata) => {
    const { annotations, ownerReferences } = dataOf(metadata);
    const lease = textOf(dataOf(annotations)[LEASE_ANNOTATION]);
    if (lease === undefined && listOf(ownerReferences).length === 0) return item;
    const interval = textOf(dataOf(annotations)[INTERVAL_ANNOTATION]) ?? '';
    const intervalMs = millisecondsOf(interval);
    if (lease === undefined || intervalMs === undefined || !watermarks.has(lease))
      return { ...item, freshness: { state: 'Unconfirmed' } };

    const key = `${item.metadata.namespace}/${item.metadata.name}`;
    const time = Math.max(
      Date.parse(item.report.takenAt),
      confirmedBy(watermarks.get(lease), { key, interval }),
    );
    const ageMs = Math.max(0, now.getTime() - time);
    const state = ageMs > staleAfter(intervalMs) ? 'Stale' : 'Fresh';
    const freshness = { state, confirmedAt: timestamp(time), ageSeconds: Math.floor(ageMs / 1000) } as const;
    const why = staleness(freshness);
    return why === undefined ? { ...item, freshness } : asUnread({ ...item, freshness }, why);
  };
}

function watermarkIn(lease: unknown): [string, Watermark | undefined] {
  const { namespace, name, annotations } = dataOf(dataOf(lease).metadata);
  return [
    `${textOf(namespace) ?? ''}/${textOf(name) ?? ''}`,
    parseWatermark(textOf(dataOf(annotations)[WATERMARK_ANNOTATION])),
  ];
}

/** Why a report counts for nothing, if it is stale. */
export function staleness(freshness: Freshness | undefined): string | undefined {
  if (freshness?.state !== 'Stale') return undefined;
  return `the report is stale: the operator last confirmed it ${ageOf(freshness)} ago; check that it runs, and its log`;
}

/** How old the operator's reports are, as sentences. There are none for a live audit. */
export function ageSentences(items: readonly DriftReport[]): string[] {
  const thatAre = (state: Freshness['state']): Freshness[] =>
    items
      .flatMap(({ freshness }) => (freshness?.state === state ? [freshness] : []))
      .sort((a, b) => (b.ageSeconds ?? 0) - (a.ageSeconds ?? 0));
  const [stale, fresh, unconfirmed] = [thatAre('Stale'), thatAre('Fresh'), thatAre('Unconfirmed')];
  return [
    stale[0] && `Stale: ${count(stale.length, 'report')}, unconfirmed for up to ${ageOf(stale[0])}.`,
    fresh[0] && `The operator confirmed ${count(fresh.length, 'report')} within the last ${ageOf(fresh[0])}.`,
    unconfirmed[0] &&
      `Cannot tell the age of ${count(unconfirmed.length, 'report')} without the operator's Lease: ` +
        'use kubectl get acmsdriftreports,leases -o json, with -A if it is in another namespace.',
  ].flatMap((sentence) => sentence ?? []);
}

function ageOf({ ageSeconds = 0 }: Freshness): string {
  return durationText(Math.max(1, ageSeconds) * 1000);
}
