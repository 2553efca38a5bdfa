/** Drift over time, as bars and as a table that says the same. */
import { markup, type Content, type Markup } from '../../report/formats/markup.js';
import { HOUR, MINUTE, SECOND, durationText } from '../../text/duration.js';
import { highest, sameCounts, type Counts, type Span } from '../history/trend.js';
import { minuteText } from './frame.js';

const BARS = 60;
/** The shortest of these that shows the whole trend is the time of one bar. */
const BAR_TIMES = [10 * SECOND, MINUTE, 4 * MINUTE, 12 * MINUTE, 24 * MINUTE, HOUR];
const LONGEST_BAR_MS = 3 * HOUR;
const BAR_WIDTH = 10;
const HEIGHT = 100;

/** From the bottom up. */
const SERIES = [
  ['drifted', 'Drifted', 'drifted'],
  ['waived', 'Waived', 'waived'],
  ['pendingRestart', 'PendingRestart', 'pending a restart'],
  ['unknown', 'Unknown', 'not read'],
] as const;

type Series = (typeof SERIES)[number];

interface Bar {
  readonly from: number;
  readonly to: number;
  /** The highest within it. Left out if nobody watched. */
  readonly counts?: Counts;
}

function barsOf(trend: readonly Span[], now: number): Bar[] {
  const length = now - (trend[0]?.from ?? now);
  const step = BAR_TIMES.find((each) => each * (BARS - 1) >= length) ?? LONGEST_BAR_MS;
  const start = now - (now % step) - (BARS - 1) * step;
  return Array.from({ length: BARS }, (_, index) => {
    const [from, to] = [start + index * step, start + (index + 1) * step];
    const within = trend.filter((span) => span.from < to && (span.to > from || span.from >= from));
    return { from, to, counts: within.length > 0 ? within.reduce<Counts>(highest, NONE) : undefined };
  });
}

const NONE: Counts = { drifted: 0, pendingRestart: 0, unknown: 0 };

function total({ drifted, waived = 0, pendingRestart, unknown }: Counts = NONE): number {
  return drifted + waived + pendingRestart + unknown;
}

/** A bar that was watched has a foot, so that no trouble does not look like no data. */
function barHtml({ counts }: Bar, index: number, top: number): Content {
  const rect = (kind: string, y: number, height: number): Markup =>
    markup`<rect class="bar-${kind}" x="${index * BAR_WIDTH + 1}" y="${y.toFixed(1)}" width="${BAR_WIDTH - 2}" height="${height.toFixed(1)}"/>`;
  if (!counts) return undefined;
  let y = HEIGHT;
  const parts = SERIES.map(([key, kind]) => {
    const height = ((counts[key] ?? 0) / top) * HEIGHT;
    y -= height;
    return height > 0 && rect(kind, y, height);
  });
  return [rect('watched', HEIGHT + 2, 4), parts];
}

/** Newest first, with like bars as one row. */
function periodsHtml(bars: readonly Bar[], series: readonly Series[], now: number): Markup {
  const periods: Bar[] = [];
  for (const bar of bars) {
    const [last] = periods;
    const alike =
      last?.counts && bar.counts ? sameCounts(last.counts, bar.counts) : last?.counts === bar.counts;
    if (last && alike) periods[0] = { ...last, to: bar.to };
    else if (last ?? bar.counts) periods.unshift(bar);
  }
  const rows = periods.map(({ from, to, counts }) => {
    const cells = counts
      ? series.map(([key]) => markup`<td>${counts[key] ?? 0}</td>`)
      : markup`<td colspan="${series.length}">not watched</td>`;
    return markup`<tr><th scope="row">${minuteText(from)}</th><td>${durationText(Math.max(SECOND, Math.min(to, now) - from))}</td>${cells}</tr>`;
  });
  const titles = ['From (UTC)', 'For', ...series.map(([, , words]) => words)];
  return markup`<table><caption>The most nodes in each state</caption><thead><tr>${titles.map((title) => markup`<th scope="col">${title}</th>`)}</tr></thead><tbody>${rows}</tbody></table>`;
}

export function chartHtml(trend: readonly Span[], now: number): Markup {
  const bars = barsOf(trend, now);
  const top = Math.max(1, ...bars.map(({ counts }) => total(counts)));
  const length = durationText((bars.at(-1)?.to ?? 0) - (bars[0]?.from ?? 0));
  const peak = bars.flatMap(({ counts }) => counts ?? []).reduce(highest, NONE);
  const series = SERIES.filter(([key]) => peak[key] !== undefined);
  const summary = `In the last ${length}, at most ${series.map(([key, , words]) => `${peak[key] ?? 0} ${words}`).join(', ')}.`;
  const key = series.map(([, kind, words]) => markup`<li><i class="swatch ${kind}"></i> ${words}</li>`);
  return markup`<section id="trend" aria-labelledby="trend-title"><div class="caption"><h2 id="trend-title">Drift over time</h2><ul aria-hidden="true">${key}</ul></div>
<div class="plot"><span aria-hidden="true">${top}</span><svg role="img" aria-label="${summary}" viewBox="0 0 ${BARS * BAR_WIDTH} ${HEIGHT + 6}" preserveAspectRatio="none"><pattern id="hatch" width="4" height="7" patternUnits="userSpaceOnUse"><path d="M0 7L4 0"/></pattern>${bars.map((bar, index) => barHtml(bar, index, top))}</svg></div>
<p class="axis" aria-hidden="true"><span>${length} ago</span><span>now</span></p>
<details id="periods"><summary>As a table</summary>${periodsHtml(bars, series, now)}</details></section>`;
}
