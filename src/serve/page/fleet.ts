/** The page of the whole fleet: the HTML report, with the trend, each node's age and a way to its own page. */
import { byName, displayName } from '../../model/node.js';
import { checkedNothing } from '../../model/report.js';
import type { Live } from '../../report/drift/html/live.js';
import { coverageHtml, fleetHtml, tilesHtml } from '../../report/drift/html/page.js';
import { summaryOf, surveyOf, type Origin } from '../../report/drift/survey.js';
import { commitWords } from '../../report/findings/wording.js';
import { markup } from '../../report/formats/markup.js';
import { someOf } from '../../text/words.js';
import type { NodeNow } from '../fleet-state.js';
import { chartHtml } from './chart.js';
import { ageHtml, pageHtml, timeHtml, type Site } from './frame.js';

/** Findings that the page spells out, shared among the nodes that have any. Each gets at least a few. */
const FINDINGS_LISTED = 2000;
const FEWEST_LISTED = 3;
const HEADING = markup`<h1>ACMS fleet</h1>`;

export function fleetPage(site: Site): string {
  const nodes = site.state.nodes().sort((a, b) => byName(a.item.metadata, b.item.metadata));
  if (nodes.length === 0) {
    const main = markup`<p>No node is known, so nothing has been checked.</p>`;
    return pageHtml(site, {
      title: 'ACMS fleet',
      heading: HEADING,
      header: markup`<p>${site.title}.</p>`,
      main,
    });
  }
  const survey = surveyOf(nodes.map(({ item }) => item));
  const troubled = nodes.filter(({ item }) => item.report.findings.length > 0).length;
  const live: Live = {
    ...liveOf(site, nodes),
    address: ({ metadata }) => `nodes/${metadata.namespace}/${metadata.name}`,
    listed: Math.max(FEWEST_LISTED, Math.floor(FINDINGS_LISTED / Math.max(1, troubled))),
  };
  const unchecked = checkedNothing(nodes.map(({ item }) => item.report));
  return pageHtml(site, {
    title: `ACMS fleet: ${summaryOf(survey)}`,
    heading: HEADING,
    header: markup`<p>${site.title}${commitsText(survey.origin)}. ${coverageHtml(survey)}</p>
${unchecked && markup`<p class="alarm"><b>Nothing is checked, since no config declares anything for a node that is not suspended.</b></p>`}`,
    main: markup`<div id="overview">${tilesHtml(survey)}${chartHtml(site.history.trend, site.clock.now().getTime())}</div>
${fleetHtml(survey, live)}`,
  });
}

export function liveOf({ history }: Site, nodes: readonly NodeNow[]): Live {
  const named = new Map(nodes.map((node) => [displayName(node.item.metadata), node]));
  return {
    listed: Infinity,
    age({ name }) {
      const node = named.get(name);
      return node && ageHtml(node);
    },
    firstSeen({ name }, finding) {
      const time = history.firstSeen(name, finding);
      return time !== undefined && timeHtml(time);
    },
  };
}

/** ` against commit 1a2b3c4d5e6f`, or nothing if none is recorded. */
export function commitsText({ commits }: Pick<Origin, 'commits'>): string {
  const short = (commit: string): string => commit.replace(/^([0-9a-f]{12})[0-9a-f]{28,}/, '$1');
  const named = commits.flatMap((commit) => (commit === undefined ? [] : commitWords(commit, short)));
  return named.length > 0 ? ` against ${someOf(named, 3)}` : '';
}
