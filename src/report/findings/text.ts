/** Groups of nodes and their findings, for a terminal. */
import type { Finding, FindingType } from '../../model/report.js';
import { printable } from '../../text/printable.js';
import type { Colors, Hue } from '../formats/colors.js';
import { columns } from '../formats/columns.js';
import { indent, messageLines } from '../formats/terminal.js';
import { nodeList, type NodeGroup } from './node-groups.js';
import { settingOf, valuesOf, type Obstacle } from './wording.js';

const LINE_WIDTH = 100;

/** Every name is there, folded into runs and wrapped. `note` follows the last one. */
export function nodeHeading(nodes: readonly string[], colors: Colors, note?: string): string[] {
  const lines: string[] = [];
  let line = '';
  for (const name of nodeList(nodes, printable).split(/(?<=,) /)) {
    if (line !== '' && line.length + name.length >= LINE_WIDTH) {
      lines.push(colors.bold(line));
      line = '';
    }
    line += line === '' ? name : ` ${name}`;
  }
  return [...lines, colors.bold(line) + (note === undefined ? '' : `: ${note}`)];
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
  colors: Colors,
  mark: (finding: T) => string = () => '',
): string[] {
  const heads = columns(
    findings.map((finding) => [
      mark(finding),
      colors[FINDING_HUES[finding.type]](finding.type),
      finding.layer,
      printable(settingOf(finding)),
      printable(valuesOf(finding)),
      finding.source === undefined ? '' : colors.dim(`from ${printable(finding.source)}`),
    ]),
  );
  return findings.flatMap(({ message }, index) => [
    heads[index] ?? '',
    ...indent(messageLines(message).map(colors.dim), 4),
  ]);
}

export function obstacleLines({ what, why }: Obstacle): string[] {
  return what === undefined ? messageLines(why) : [printable(what), ...indent(messageLines(why))];
}

/** A titled block with each group's nodes and lines, or nothing if there are no groups. */
export function section<T>(
  title: string,
  groups: readonly NodeGroup<T>[],
  colors: Colors,
  linesOf: (value: T) => string[],
): string[] {
  if (groups.length === 0) return [];
  const body = groups.flatMap(({ nodes, value }) => [
    ...nodeHeading(nodes, colors),
    ...indent(linesOf(value)),
  ]);
  return [colors.bold(title), ...indent(body)];
}
