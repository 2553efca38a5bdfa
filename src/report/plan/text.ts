/** A plan for a terminal. */
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import type { NodeGroup } from '../findings/node-groups.js';
import { findingLines, nodeHeading, obstacleLines, section } from '../findings/text.js';
import { TITLES, settingOf, valuesOf } from '../findings/wording.js';
import type { Colors } from '../formats/colors.js';
import { columns } from '../formats/columns.js';
import { indent, page } from '../formats/terminal.js';
import { byRestart, outlineOf, type Changes, type Remainder, type Wait } from './outline.js';
import { writeLines } from './write-lines.js';

export function planText(plans: readonly NodePlan[], colors: Colors): string {
  const outline = outlineOf(plans);
  const troubled = outline.refused.length > 0 || outline.unread.length > 0;
  return page([
    ...outline.changes.map((group) => changeBlock(group, colors)),
    section(colors.red(TITLES.refused), outline.refused, colors, obstacleLines),
    ...remainderBlocks(outline, TITLES.unfixed, colors),
    [colors.bold(troubled ? colors.red(outline.summary) : outline.summary)],
  ]);
}

export function remainderBlocks(remainder: Remainder, driftTitle: string, colors: Colors): string[][] {
  const { unread, drift, pending, skipped } = remainder;
  return [
    section(colors.red(TITLES.unread), unread, colors, obstacleLines),
    section(colors.yellow(driftTitle), drift, colors, (findings) => findingLines(findings, colors)),
    section(colors.cyan(TITLES.pending), pending, colors, (waits) => waitLines('Waits', waits, colors)),
    section(TITLES.skipped, skipped, colors, obstacleLines),
  ];
}

function changeBlock({ nodes, value: { writes, waits } }: NodeGroup<Changes>, colors: Colors): string[] {
  const width = String(writes.length).length;
  const steps = writes.flatMap((write, index) => {
    const [head = '', ...fields] = writeLines(write, colors);
    return [`${colors.dim(`${String(index + 1).padStart(width)}.`)} ${head}`, ...indent(fields, width + 2)];
  });
  return [
    ...nodeHeading(nodes, colors, count(writes.length, 'write') + (nodes.length > 1 ? ' each' : '')),
    ...indent([...steps, ...waitLines('Then waits', waits, colors)]),
  ];
}

function waitLines(verb: string, waits: readonly Wait[], colors: Colors): string[] {
  return byRestart(waits).flatMap(([restart, findings]) => [
    colors.cyan(`${verb} for ${restart}:`),
    ...indent(columns(findings.map((finding) => [settingOf(finding), valuesOf(finding)].map(printable)))),
  ]);
}
