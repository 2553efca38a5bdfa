/** The drift report as one HTML file. It loads nothing, and is whole without its script. */
import { LAYERS, type Target } from '../../../model/table.js';
import { nodeList } from '../../findings/node-groups.js';
import { TITLES, type Obstacle } from '../../findings/wording.js';
import { markup, type Content, type Markup } from '../../formats/markup.js';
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
import { documentHtml } from './document.js';
import type { Live } from './live.js';
import { sign } from './marks.js';
import { columnsOf, matrixHtml } from './matrix.js';
import { detailsHtml, hasDetails } from './node-details.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';

export function driftHtml(survey: Survey): string {
  const { origin, since } = survey;
  const body = markup`<header>
<h1>ACMS drift report</h1>
<p>Taken ${originWords(origin)}. ${coverageHtml(survey)}</p>
${since && markup`<p>Since the report taken ${originWords(since)}: <b>${changeSummary(survey)}</b>.</p>`}
${tilesHtml(survey)}
</header>
<main>
${fleetHtml(survey)}
</main>`;
  return documentHtml({ style: STYLE, script: SCRIPT }, `ACMS drift report: ${summaryOf(survey)}`, body);
}

/** The filter, the picture of the fleet, what was not read, and each node's findings. */
export function fleetHtml(survey: Survey, live?: Live): Markup {
  const nodes = survey.nodes.toSorted(
    (a, b) => NODE_STATES.indexOf(a.nodeState) - NODE_STATES.indexOf(b.nodeState),
  );
  const columns = columnsOf(nodes);
  const { earliest, latest, commits } = survey.origin;
  const dated = !live && (earliest !== latest || commits.length > 1);
  const obstacles = obstacleParts(survey).filter(({ groups }) => groups.length > 0);
  const detailed = nodes.filter(hasDetails);
  return markup`${filterHtml(survey, columns)}
${matrixHtml(nodes, columns, live)}
<div id="obstacles">${obstacles.map((part) => obstacleHtml(part, live))}</div>
<div id="nodes">${detailed.length > 0 && markup`<h2>Findings by node</h2>`}${detailed.map((node) => detailsHtml(node, dated, live))}</div>`;
}

export function coverageHtml(survey: Survey): Markup {
  const obstructed = obstacleParts(survey).some(({ groups }) => groups.length > 0);
  return markup`${coverageOf(survey)} ${obstructed && markup`<a href="#obstacles">Which, and why</a>`}`;
}

export function tilesHtml(survey: Survey): Markup {
  const tiles = NODE_STATES.map((nodeState) => {
    const amount = nodesThatAre(nodeState, survey);
    const always = nodeState === 'InSync' || nodeState === 'Drifted';
    return (
      (amount > 0 || always) &&
      markup`<li class="${amount === 0 && 'none'}">${sign(nodeState)} <b>${amount}</b> ${STATE_WORDS[nodeState]}</li>`
    );
  });
  return markup`<ul class="tiles" aria-label="${summaryOf(survey)}">${tiles}</ul>`;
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

function obstacleHtml({ title, groups }: Part<Obstacle>, live?: Live): Content {
  // A server asks a node for its load even if nothing is declared for it.
  const heading = live && title === TITLES.skipped ? 'Skipped: these nodes are not audited' : title;
  const items = groups.map(
    ({ nodes, value: { what, why } }) =>
      markup`<dt>${nodeList(nodes, String)}</dt><dd>${what !== undefined && markup`<i>${what}</i><br>`}${why}</dd>\n`,
  );
  return markup`<h2>${heading}</h2><dl>${items}</dl>`;
}
