/** The pieces that the terminal reports are made of. A block is a list of lines. */
import type { Finding, FindingType } from '../model/report.js';
import { printable } from '../model/text.js';
import type { Colors, Hue } from './colors.js';
import { columns } from './columns.js';
import { nodeList, type NodeGroup } from './node-groups.js';
import { settingOf, valuesOf, type Obstacle } from './wording.js';

const LINE_WIDTH = 100;

export function indent(lines: readonly string[], spaces = 2): string[] {
  const margin = ' '.repeat(spaces);
  return lines.map((line) => margin + line);
}

/** A message of several lines, such as a node's own output. Indent it, so that it cannot pose as ours. */
export function messageLines(message: string): string[] {
  return message
    .split(/\r?\n/)
    .filter((line) => line.trim() !== '')
    .map(printable);
}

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

/** The blocks that have lines, a blank line apart, ending in a line end. */
export function page(blocks: readonly (readonly string[])[]): string {
  return blocks
    .filter((block) => block.length > 0)
    .map((block) => `${block.join('\n')}\n`)
    .join('\n');
}
