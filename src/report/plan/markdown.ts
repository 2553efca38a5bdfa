/** A plan for a pull request comment. */
import type { FleetPlan } from '../../history/saved-plan.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { comment, nodeTable, obstacleSection, type Block } from '../findings/comment.js';
import type { NodeGroup } from '../findings/node-groups.js';
import { findingTable } from '../findings/table.js';
import { TITLES, commitWords, settingOf } from '../findings/wording.js';
import { code, prose } from '../formats/markdown.js';
import { byRestart, outlineOf, type Changes } from './outline.js';
import { fieldChanges, reachWords, subjectOf } from './write-lines.js';

const COLUMNS = ['Step', 'Layer', 'Write', 'Field', 'Change', 'Config'];

export function planMarkdown(
  plans: readonly NodePlan[],
  { takenAt, commit, warnings = [] }: Pick<FleetPlan, 'takenAt' | 'commit' | 'warnings'>,
): string {
  const { summary, refused, unread, changes, drift, waived, pending, skipped } = outlineOf(plans);
  return comment(
    ['## ACMS plan', `**${summary}**`, `Taken ${code(takenAt)} from ${commitWords(commit, code)}.`],
    [
      {
        title: 'Warnings',
        blocks: warnings.map((warning) => ({ nodes: [], lines: [`- ${prose(warning)}`] })),
      },
      obstacleSection(TITLES.refused, refused),
      obstacleSection(TITLES.unread, unread),
      { title: 'Writes, in order', blocks: changes.map(changeTable) },
      { title: TITLES.unfixed, blocks: drift.map((group) => findingTable(group)) },
      { title: TITLES.waived, blocks: waived.map((group) => findingTable(group)) },
      { title: TITLES.pending, blocks: pending.map((group) => findingTable(group)) },
      obstacleSection(TITLES.skipped, skipped),
    ],
  );
}

function changeTable({ nodes, value: { writes, held, waits } }: NodeGroup<Changes>): Block {
  const rows = writes.flatMap((write, index) => {
    const action = write.action === 'delete' ? '**delete**' : write.action;
    const holds = (held[index] ?? []).map((why) => `; **held**: ${prose(why)}`).join('');
    const step = [
      String(index + 1),
      write.layer,
      `${action} ${code(subjectOf(write))}${write.reaches ? `; ${prose(reachWords(write.reaches))}` : ''}${holds}`,
    ];
    const [first = ['', ''], ...rest] = fieldChanges(write).map((change) => change.map(code));
    return [
      [...step, ...first, code(write.sources.join(', '))],
      ...rest.map((cells) => ['', '', '', ...cells, '']),
    ];
  });
  const after = byRestart(waits).map(
    ([restart, findings]) => `\nThen waits for ${restart}: ${findings.map(settingOf).map(code).join(', ')}.`,
  );
  const table = nodeTable(nodes, COLUMNS, rows);
  return { ...table, lines: [...table.lines, ...after] };
}
