/** Groups of nodes and their findings, for a terminal. */
import type { Finding, FindingType } from '../../model/report.js';
import { printable } from '../../text/printable.js';
import { inset, type Hue, type Style } from '../formats/colors.js';
import { rowLines } from '../formats/columns.js';
import { indent, messageLines } from '../formats/terminal.js';
import { nodeList, type NodeGroup } from './node-groups.js';
import { consequenceOf, settingOf, valuesOf, waiverWords, type Obstacle } from './wording.js';

const LINE_WIDTH = 100;

/** Every name is there, folded into runs and wrapped. `note` follows the last one. */
export function nodeHeading(nodes: readonly string[], style: Style, note?: string): string[] {
  const lines: string[] = [];
  let line = '';
  for (const name of nodeList(nodes, printable).split(/(?<=,) /)) {
    if (line !== '' && line.length + name.length >= Math.min(LINE_WIDTH, style.width ?? LINE_WIDTH)) {
      lines.push(style.bold(line));
      line = '';
    }
    line += line === '' ? name : ` ${name}`;
  }
  return [...lines, style.bold(line) + (note === undefined ? '' : `: ${note}`)];
}

const FINDING_HUES: Readonly<Record<FindingType, Hue>> = {
  Changed: 'yellow',
  Missing: 'yellow',
  Unexpected: 'yellow',
  PendingRestart: 'cyan',
  Unmanaged: 'dim',
  Unread: 'red',
};

/** A line for each finding, and under it what it means. `mark` fills a column in front. */
export function findingLines<T extends Finding>(
  findings: readonly T[],
  style: Style,
  mark: (finding: T) => string = () => '',
): string[] {
  const heads = rowLines(
    findings.map((finding) => [
      mark(finding),
      style[FINDING_HUES[finding.type]](finding.type),
      finding.layer,
      printable(settingOf(finding)),
      printable(valuesOf(finding)),
      finding.source === undefined ? '' : style.dim(`from ${printable(finding.source)}`),
    ]),
    style,
  );
  return findings.flatMap((finding, index) => [
    ...(heads[index] ?? []),
    ...indent(messageLines(consequenceOf(finding)).map(style.dim), 4),
    ...indent(finding.waiver ? messageLines(waiverWords(finding.waiver)).map(style.cyan) : [], 4),
  ]);
}

export function obstacleLines({ what, why }: Obstacle): string[] {
  return what === undefined ? messageLines(why) : [printable(what), ...indent(messageLines(why))];
}

/** A titled block with each group's nodes and lines, or nothing if there are no groups. */
export function section<T>(
  title: string,
  groups: readonly NodeGroup<T>[],
  style: Style,
  linesOf: (value: T, style: Style) => string[],
): string[] {
  if (groups.length === 0) return [];
  const body = groups.flatMap(({ nodes, value }) => [
    ...nodeHeading(nodes, inset(style)),
    ...indent(linesOf(value, inset(style, 4))),
  ]);
  return [style.bold(title), ...indent(body)];
}
