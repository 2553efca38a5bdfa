/** A plan for a terminal. */
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import type { NodeGroup } from '../findings/node-groups.js';
import { findingLines, nodeHeading, obstacleLines, section } from '../findings/text.js';
import { TITLES, settingOf, valuesOf } from '../findings/wording.js';
import { inset, type Style } from '../formats/colors.js';
import { columns } from '../formats/columns.js';
import { indent, messageLines, page } from '../formats/terminal.js';
import { byRestart, outlineOf, type Changes, type Remainder, type Wait } from './outline.js';
import { writeLines } from './write-lines.js';

export function planText(plans: readonly NodePlan[], style: Style): string {
  const outline = outlineOf(plans);
  const troubled = outline.refused.length > 0 || outline.unread.length > 0;
  return page(
    [
      ...outline.changes.map((group) => changeBlock(group, style)),
      section(style.red(TITLES.refused), outline.refused, style, obstacleLines),
      ...remainderBlocks(outline, TITLES.unfixed, style),
      [style.bold(troubled ? style.red(outline.summary) : outline.summary)],
    ],
    style,
  );
}

export function remainderBlocks(remainder: Remainder, driftTitle: string, style: Style): string[][] {
  const { unread, drift, waived, pending, skipped } = remainder;
  return [
    section(style.red(TITLES.unread), unread, style, obstacleLines),
    section(style.yellow(driftTitle), drift, style, findingLines),
    section(style.cyan(TITLES.waived), waived, style, findingLines),
    section(style.cyan(TITLES.pending), pending, style, (waits, inner) => waitLines('Waits', waits, inner)),
    section(TITLES.skipped, skipped, style, obstacleLines),
  ];
}

function changeBlock({ nodes, value: { writes, held, waits } }: NodeGroup<Changes>, style: Style): string[] {
  const width = String(writes.length).length;
  const steps = writes.flatMap((write, index) => {
    const [head = '', ...fields] = writeLines(write, inset(style, width + 4));
    const holds = (held[index] ?? []).flatMap((why) => messageLines(`held: ${why}`)).map(style.yellow);
    return [
      `${style.dim(`${String(index + 1).padStart(width)}.`)} ${head}`,
      ...indent([...fields, ...holds], width + 2),
    ];
  });
  return [
    ...nodeHeading(nodes, style, count(writes.length, 'write') + (nodes.length > 1 ? ' each' : '')),
    ...indent([...steps, ...waitLines('Then waits', waits, inset(style))]),
  ];
}

function waitLines(verb: string, waits: readonly Wait[], style: Style): string[] {
  return byRestart(waits).flatMap(([restart, findings]) => [
    style.cyan(`${verb} for ${restart}:`),
    ...indent(
      columns(
        findings.map((finding) => [settingOf(finding), valuesOf(finding)].map(printable)),
        inset(style),
      ),
    ),
  ]);
}
