/** All that the report knows of one node. */
import type { Correction } from '../../../model/report.js';
import { count } from '../../../text/words.js';
import { correctionWords, meaningOf, settingOf, shown } from '../../findings/wording.js';
import { markup, type Content, type Markup } from '../../formats/markup.js';
import type { Entry } from '../since.js';
import { gapsOf, omissionOf, originWords, skipOf, type NodeView } from '../survey.js';
import type { Live } from './live.js';
import { badge } from './marks.js';
import { tableHtml } from './table.js';

const FINDING_TITLES = ['Finding', 'Layer', 'Setting', 'Actual', 'Declared', 'Config', 'Meaning'];

/** An element's id for the node, which stays the same wherever the node comes in the list. */
export function anchorOf({ name }: NodeView): string {
  return `node-${name.replace(/[^a-z0-9-]/gi, (sign) => `_${sign.charCodeAt(0)}_`)}`;
}

export function labelsOf({ metadata }: NodeView): string {
  return Object.entries(metadata.labels ?? {})
    .map(([key, value]) => `${key}=${value}`)
    .join(' ');
}

export function hasDetails({ nodeState, findings, former, report }: NodeView): boolean {
  const told = findings.length + former.length + (report?.corrections?.length ?? 0);
  return nodeState !== 'InSync' || told > 0 || (report?.omittedFindings ?? 0) > 0;
}

function entriesOf({ findings, former }: NodeView): Entry[] {
  return [...findings.filter(({ type }) => type !== 'Unread'), ...former];
}

/** What a search should find the node by, though the page does not spell it out. */
export function searchWordsOf(node: NodeView, live?: Live): string {
  const unlisted = live ? entriesOf(node).slice(live.listed) : [];
  return [labelsOf(node), ...new Set(unlisted.flatMap((entry) => [settingOf(entry), entry.source]))].join(
    ' ',
  );
}

export function valueHtml(text: string | undefined): Content {
  return text !== undefined && markup`<code>${shown(text)}</code>`;
}

function entryCells(entry: Entry): Content[] {
  const { type, change, layer, actual, desired, source } = entry;
  const kind = markup`<b>${type}</b>${change && markup` <span class="change ${change}">${change}</span>`}`;
  return [
    kind,
    layer,
    valueHtml(settingOf(entry)),
    valueHtml(actual),
    valueHtml(desired),
    source,
    meaningOf(entry),
  ];
}

function correctionCells(correction: Correction): Content[] {
  const { time, layer, source } = correction;
  return [time, layer, valueHtml(settingOf(correction)), valueHtml(correctionWords(correction)), source];
}

/** What was not read, what was found, and what the operator corrected. */
export function findingsHtml(node: NodeView, live?: Live): Content {
  const { report } = node;
  const notices = [
    ...(report?.refusals ?? []).map((refusal) => ['Refused', refusal]),
    ...gapsOf(node).map(({ what = '', why }) => [`Not read: ${what}`, why]),
    ['Skipped', skipOf(node)],
    ['Not listed in full', omissionOf(node)],
  ].map(([title, text]) => text !== undefined && markup`<p class="notice"><b>${title}</b><br>${text}</p>`);
  const entries = entriesOf(node);
  const listed = entries.slice(0, live?.listed);
  const rows = listed.map((entry) => [...entryCells(entry), ...(live ? [live.firstSeen(node, entry)] : [])]);
  const more = count(entries.length - listed.length, 'more finding');
  const corrections = (report?.corrections ?? []).slice(0, live?.listed);
  return [
    notices,
    tableHtml(live ? [...FINDING_TITLES, 'First seen'] : FINDING_TITLES, rows),
    listed.length < entries.length && markup`<p><a href="${live?.address?.(node)}">${more}</a></p>`,
    tableHtml(['Corrected at', 'Layer', 'Setting', 'Change', 'Config'], corrections.map(correctionCells)),
  ];
}

/** `dated` adds the node's own time and commit, for a fleet whose reports differ in them. */
export function detailsHtml(node: NodeView, dated: boolean, live?: Live): Markup {
  const { name, nodeState, report } = node;
  const taken =
    dated &&
    report &&
    originWords({ earliest: report.takenAt, latest: report.takenAt, commits: [report.commit] });
  return markup`<section id="${anchorOf(node)}"><h3>${name} <small>${badge(nodeState)}</small></h3><div class="details">${findingsHtml(node, live)}<p class="about"><code>${labelsOf(node)}</code> ${taken && `Taken ${taken}.`}</p></div>\n</section>`;
}
