/** The drift report as one HTML file. It loads nothing, and is whole without its script. */
import { createHash } from 'node:crypto';
import { LAYERS, type Target } from '../../../model/table.js';
import { nodeList } from '../../findings/node-groups.js';
import type { Obstacle } from '../../findings/wording.js';
import { Markup, markup, type Content } from '../../formats/markup.js';
import { obstacleParts, type Part } from '../outline.js';
import { CHANGES } from '../since.js';
import {
  NODE_STATES,
  STATE_WORDS,
  changeSummary,
  coverageOf,
  nodesThatAre,
  originWords,
  summaryOf,
  type Survey,
} from '../survey.js';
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
    (a, b) => NODE_STATES.indexOf(a.nodeState) - NODE_STATES.indexOf(b.nodeState),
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
  const tiles = NODE_STATES.map((nodeState) => {
    const amount = nodesThatAre(nodeState, survey);
    const always = nodeState === 'InSync' || nodeState === 'Drifted';
    return (
      (amount > 0 || always) &&
      markup`<li class="${amount === 0 && 'none'}">${sign(nodeState)} <b>${amount}</b> ${STATE_WORDS[nodeState]}</li>`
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
  const states = NODE_STATES.filter((nodeState) => nodesThatAre(nodeState, survey) > 0);
  const places = columns.map(({ layer, table }) => [`${layer}:${table}`, `${table}, ${layer}`] as const);
  return markup`<form id="filter" role="search" hidden>
<div class="words"><label for="words">Search</label><input id="words" type="search" autocomplete="off" placeholder="node, label, setting or config"></div>
${choice(
  'State',
  states.map((nodeState) => [nodeState, STATE_WORDS[nodeState]]),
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
