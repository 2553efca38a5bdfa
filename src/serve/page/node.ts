/** The page of one node: its findings, its load, what changed lately, and its tables. */
import { displayName, type Named } from '../../model/node.js';
import { badge } from '../../report/drift/html/marks.js';
import { findingsHtml, hasDetails, labelsOf } from '../../report/drift/html/node-details.js';
import { tableHtml } from '../../report/drift/html/table.js';
import { STATE_WORDS, surveyOf } from '../../report/drift/survey.js';
import { markup, type Content, type Markup } from '../../report/formats/markup.js';
import type { NodeNow } from '../fleet-state.js';
import type { Change } from '../history/history.js';
import { commitsText, liveOf } from './fleet.js';
import { ageHtml, pageHtml, timeHtml, type Site } from './frame.js';
import { loadHtml } from './load.js';
import { tablesHtml } from './tables.js';

const CHANGE_WORDS: Readonly<Record<Change['kind'], string>> = {
  found: 'Found',
  waived: 'Waived',
  unwaived: 'No longer waived',
  gone: 'No longer found',
  unread: 'Not read in full',
  read: 'Read in full again',
};

function headingHtml(name: string, state?: Markup): Markup {
  return markup`<div><nav><a href="../../">ACMS fleet</a></nav><h1>${name} ${state && markup`<small>${state}</small>`}</h1></div>`;
}

function part(id: string, title: string, content: Content): Markup {
  return markup`<section id="${id}" aria-labelledby="${id}-title"><h2 id="${id}-title">${title}</h2><div class="details">${content}</div></section>`;
}

function quiet(text: string): Markup {
  return markup`<p class="none">${text}</p>`;
}

export function nodePage(site: Site, now: NodeNow): string {
  const { item, tables, status, freshness } = now;
  const [node] = surveyOf([item]).nodes;
  if (!node) return missingNodePage(site, item.metadata);
  const changes = site.history
    .changesOf(node.name)
    .map(({ time, kind, text }) => [timeHtml(time), CHANGE_WORDS[kind], text]);
  const old =
    freshness === 'old' &&
    markup`<p class="notice"><b class="old">Old:</b> this was read ${ageHtml(now)}.</p>`;
  const absent = quiet(
    tables || now.ageMs === undefined ? 'Not read.' : "The operator's reports do not hold this.",
  );
  return pageHtml(site, {
    title: `${node.name}: ${STATE_WORDS[node.nodeState]}`,
    heading: headingHtml(node.name, badge(node.nodeState)),
    header: markup`<p>Last read: ${ageHtml(now)}${commitsText({ commits: [item.report.commit] })}. <code>${labelsOf(node)}</code></p>`,
    main: [
      part(
        'findings',
        'Findings',
        hasDetails(node) ? findingsHtml(node, liveOf(site, [now])) : quiet('None at the last read.'),
      ),
      // An old figure is left out, as in the metrics: it would pass for the present load.
      part(
        'load',
        'Load',
        status && !old ? loadHtml(status, now.toCollect) : status ? quiet('Not read lately.') : absent,
      ),
      part(
        'changes',
        'Recent changes',
        tableHtml(['Noticed', 'Change', 'Detail'], changes) || quiet('None noticed.'),
      ),
      part('tables', 'Tables', tables?.length ? [old, tablesHtml(tables, item.report)] : absent),
    ],
  });
}

export function missingNodePage(site: Site, node: Named): string {
  const name = displayName(node);
  const main = markup`<p>The fleet has no node of this name.</p>`;
  return pageHtml(site, { title: `${name}: no such node`, heading: headingHtml(name), header: false, main });
}
