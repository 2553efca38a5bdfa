/** What every live page has: whether it is live, the server's notices, and its way of telling times. */
import { documentHtml, type Assets } from '../../report/drift/html/document.js';
import { SCRIPT } from '../../report/drift/html/script.js';
import { STYLE } from '../../report/drift/html/style.js';
import { markup, type Content, type Markup } from '../../report/formats/markup.js';
import type { Clock } from '../../runtime/clock.js';
import { DAY, HOUR, MINUTE, durationText } from '../../text/duration.js';
import { timestamp } from '../../text/timestamp.js';
import { clip } from '../../text/words.js';
import type { FleetState, NodeNow, Notice } from '../fleet-state.js';
import type { History } from '../history/history.js';
import { LIVE_SCRIPT } from './script.js';
import { LIVE_STYLE } from './style.js';

const NOTICE_LINES = 20;
const NOTICE_CHARACTERS = 1000;

export interface Site {
  readonly state: FleetState;
  readonly history: History;
  readonly clock: Clock;
  /** Where the results come from. */
  readonly title: string;
}

export const ASSETS: Assets = {
  style: STYLE + LIVE_STYLE,
  script: SCRIPT + LIVE_SCRIPT,
  allows: ["connect-src 'self'", 'img-src data:'],
  // With no icon named, a browser asks for one. With no script, only a reload keeps the page true.
  head: markup`<link rel="icon" href="data:,"><noscript><meta http-equiv="refresh" content="30"></noscript>`,
};

interface Page {
  readonly title: string;
  readonly heading: Content;
  readonly header: Content;
  readonly main: Content;
}

/** An update replaces all within #live. The script itself writes #lost. */
export function pageHtml({ state }: Site, { title, heading, header, main }: Page): string {
  const notices = [...state.notices].sort(([, a], [, b]) => Number(b.severe) - Number(a.severe));
  const body = markup`<div id="lost" role="alert"></div>
<div id="live"><header id="head">
<div class="top">${heading}<p class="pulse"><span class="on">Live</span><span class="off">Not live</span></p></div>
${header}
<div id="notices" role="status">${notices.map(([subject, notice]) => noticeHtml(subject, notice))}</div>
</header>
<main id="main">${main}</main></div>`;
  return documentHtml(ASSETS, title, body);
}

function noticeHtml(subject: string, { title, lines, severe }: Notice): Markup {
  const items = lines.slice(0, NOTICE_LINES).map((line) => markup`<li>${clip(line, NOTICE_CHARACTERS)}</li>`);
  const list = markup`<ul>${items}${lines.length > items.length && markup`<li>and ${lines.length - items.length} more</li>`}</ul>`;
  return severe
    ? markup`<div id="notice-${subject}" class="alarm"><b>${title}</b>${list}</div>`
    : markup`<details id="notice-${subject}" class="remark"><summary>${title}</summary>${list}</details>`;
}

/** `2027-01-05 09:00`, in UTC. */
export function minuteText(time: number): string {
  return timestamp(time).slice(0, 16).replace('T', ' ');
}

export function timeHtml(time: number): Markup {
  return markup`<time datetime="${timestamp(time)}">${minuteText(time)} UTC</time>`;
}

/** In whole units, so that an update changes little. The server works it out: the reader's clock may be wrong. */
function agoText(milliseconds: number): string {
  const unit = [DAY, HOUR, MINUTE].find((size) => milliseconds >= size);
  return unit === undefined ? '<1m ago' : `${durationText(milliseconds - (milliseconds % unit))} ago`;
}

export function ageHtml({ ageMs, freshness, item }: NodeNow): Content {
  if (ageMs === undefined) return 'not yet';
  if (ageMs === Infinity) return markup`<b class="old">at an unknown time</b>`;
  if (freshness === 'old') return markup`<b class="old">${agoText(ageMs)}</b>`;
  const { state, skipped } = item.report;
  return state === 'Unknown' && !skipped ? markup`tried ${agoText(ageMs)}` : agoText(ageMs);
}
