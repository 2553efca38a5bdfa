/** All that the report knows of one node. */
import type { Correction } from '../../../model/report.js';
import { correctionWords, settingOf, shown } from '../../findings/wording.js';
import { markup, type Content, type Markup } from '../../formats/markup.js';
import type { Entry } from '../since.js';
import { gapsOf, omissionOf, originWords, skipOf, type NodeView } from '../survey.js';
import { badge } from './marks.js';

export function labelsOf({ metadata }: NodeView): string {
  return Object.entries(metadata.labels ?? {})
    .map(([key, value]) => `${key}=${value}`)
    .join(' ');
}

export function hasDetails({ nodeState, findings, former, report }: NodeView): boolean {
  const told = findings.length + former.length + (report?.corrections?.length ?? 0);
  return nodeState !== 'InSync' || told > 0 || (report?.omittedFindings ?? 0) > 0;
}

function value(text: string | undefined): Content {
  return text !== undefined && markup`<code>${shown(text)}</code>`;
}

function table(titles: readonly string[], rows: readonly (readonly Content[])[]): Content {
  const head = titles.map((title) => markup`<th scope="col">${title}</th>`);
  const body = rows.map((cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`);
  return rows.length > 0 && markup`<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}

function entryCells(entry: Entry): Content[] {
  const { type, change, layer, actual, desired, source, message } = entry;
  const kind = markup`<b>${type}</b>${change && markup` <span class="change ${change}">${change}</span>`}`;
  return [kind, layer, value(settingOf(entry)), value(actual), value(desired), source, message];
}

function correctionCells(correction: Correction): Content[] {
  const { time, layer, source } = correction;
  return [time, layer, value(settingOf(correction)), value(correctionWords(correction)), source];
}

/** `dated` adds the node's own time and commit, for a fleet whose reports differ in them. */
export function detailsHtml(node: NodeView, index: number, dated: boolean): Markup {
  const { name, nodeState, report, findings, former } = node;
  const notices = [
    ...(report?.refusals ?? []).map((refusal) => ['Refused', refusal]),
    ...gapsOf(node).map(({ what = '', why }) => [`Not read: ${what}`, why]),
    ['Skipped', skipOf(node)],
    ['Not listed in full', omissionOf(node)],
  ].map(([title, text]) => text !== undefined && markup`<p class="notice"><b>${title}</b><br>${text}</p>`);
  const entries = [...findings.filter(({ type }) => type !== 'Unread'), ...former];
  const taken =
    dated &&
    report &&
    originWords({ earliest: report.takenAt, latest: report.takenAt, commits: [report.commit] });
  return markup`<section id="node-${index}"><h3>${name} <small>${badge(nodeState)}</small></h3><div class="details">${[
    notices,
    table(
      ['Finding', 'Layer', 'Setting', 'Actual', 'Declared', 'Config', 'Meaning'],
      entries.map(entryCells),
    ),
    table(
      ['Corrected at', 'Layer', 'Setting', 'Change', 'Config'],
      (report?.corrections ?? []).map(correctionCells),
    ),
  ]}<p class="about"><code>${labelsOf(node)}</code> ${taken && `Taken ${taken}.`}</p></div></section>\n`;
}
