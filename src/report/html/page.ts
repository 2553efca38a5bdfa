/** The drift report as one HTML file. It loads nothing, and is whole without its script. */
import { createHash } from 'node:crypto';
import { LAYERS, type Target } from '../../model/table.js';
import { obstacleParts, type Part } from '../drift/outline.js';
import { CHANGES } from '../drift/since.js';
import {
  STANDINGS,
  STANDING_WORDS,
  changeSummary,
  coverageOf,
  nodesThatAre,
  originWords,
  summaryOf,
  type Survey,
} from '../drift/survey.js';
import { Markup, markup, type Content } from '../markup.js';
import { nodeList } from '../node-groups.js';
import type { Obstacle } from '../wording.js';
import { sign } from './marks.js';
import { columnsOf, matrixHtml } from './matrix.js';
import { detailsHtml, hasDetails } from './node-details.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';

/** Only our own style and script may run, whatever else might find its way into the page. */
function policy(): string {
  const hash = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
  return `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${hash(STYLE)}; script-src ${hash(SCRIPT)}`;
}

export function driftHtml(survey: Survey): string {
  const nodes = survey.nodes.toSorted(
    (a, b) => STANDINGS.indexOf(a.standing) - STANDINGS.indexOf(b.standing),
  );
  const columns = columnsOf(nodes);
  const { earliest, latest, commits } = survey.origin;
  const dated = earliest !== latest || commits.length > 1;
  const obstacles = obstacleParts(survey).filter(({ groups }) => groups.length > 0);
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy()}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>ACMS drift report: ${summaryOf(survey)}</title>
<style>${new Markup(STYLE)}</style>
<script>${new Markup(SCRIPT)}</script>
</head>
<body>
${headerHtml(survey, obstacles.length > 0)}
<main>
${filterHtml(survey, columns)}
${matrixHtml(nodes, columns)}
<div id="obstacles">${obstacles.map(obstacleHtml)}</div>
<div id="nodes">${nodes.some(hasDetails) && markup`<h2>Findings by node</h2>`}
${nodes.map((node, index) => hasDetails(node) && detailsHtml(node, index, dated))}</div>
</main>
</body>
</html>
`.text;
}

function headerHtml(survey: Survey, obstructed: boolean): Markup {
  const { origin, since } = survey;
  const tiles = STANDINGS.map((standing) => {
    const amount = nodesThatAre(standing, survey);
    const always = standing === 'InSync' || standing === 'Drifted';
    return (
      (amount > 0 || always) &&
      markup`<li class="${amount === 0 && 'none'}">${sign(standing)} <b>${amount}</b> ${STANDING_WORDS[standing]}</li>`
    );
  });
  return markup`<header>
<h1>ACMS drift report</h1>
<p>Taken ${originWords(origin)}. ${coverageOf(survey)} ${obstructed && markup`<a href="#obstacles">Which, and why</a>`}</p>
${since && markup`<p>Since the report taken ${originWords(since)}: <b>${changeSummary(survey)}</b>.</p>`}
<ul class="tiles" aria-label="${summaryOf(survey)}">${tiles}</ul>
</header>`;
}

function choice(label: string, options: readonly (readonly [tag: string, words: string])[]): Markup {
  const id = label.toLowerCase().replaceAll(' ', '-');
  const items = options.map(([tag, words]) => markup`<option value="${tag}">${words}</option>`);
  return markup`<div><label for="${id}">${label}</label><select id="${id}"><option value="">any</option>${items}</select></div>`;
}

function filterHtml(survey: Survey, columns: readonly Target[]): Markup {
  const states = STANDINGS.filter((standing) => nodesThatAre(standing, survey) > 0);
  const places = columns.map(({ layer, table }) => [`${layer}:${table}`, `${table}, ${layer}`] as const);
  return markup`<form id="filter" role="search" hidden>
<div class="words"><label for="words">Search</label><input id="words" type="search" autocomplete="off" placeholder="node, label, setting or config"></div>
${choice(
  'State',
  states.map((standing) => [standing, STANDING_WORDS[standing]]),
)}
${choice('Not in sync on', [...LAYERS.map((layer) => [layer, `the ${layer} layer`] as const), ...places])}
${
  survey.since &&
  choice(
    'Change',
    CHANGES.map((change) => [change, change]),
  )
}
<button type="reset">Clear</button><output id="shown"></output>
</form>`;
}

function obstacleHtml({ title, groups }: Part<Obstacle>): Content {
  const items = groups.map(
    ({ nodes, value: { what, why } }) =>
      markup`<dt>${nodeList(nodes, String)}</dt><dd>${what !== undefined && markup`<i>${what}</i><br>`}${why}</dd>\n`,
  );
  return markup`<h2>${title}</h2><dl>${items}</dl>`;
}
