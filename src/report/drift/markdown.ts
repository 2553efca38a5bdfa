/** The drift report for a pull request comment. */
import type { Correction } from '../../model/report.js';
import { comment, nodeTable, obstacleSection, type Block } from '../findings/comment.js';
import type { NodeGroup } from '../findings/node-groups.js';
import { findingTable } from '../findings/table.js';
import { correctionWords, settingOf } from '../findings/wording.js';
import { code } from '../formats/markdown.js';
import { correctionPart, findingParts, obstacleParts } from './outline.js';
import type { Entry } from './since.js';
import { changeSummary, coverageOf, originWords, summaryOf, type Survey } from './survey.js';

export function driftMarkdown(survey: Survey): string {
  const { origin, since } = survey;
  const corrected = correctionPart(survey);
  return comment(
    [
      '## ACMS drift report',
      `**${summaryOf(survey)}** ${coverageOf(survey)}`,
      `Taken ${originWords(origin, code)}.`,
      ...(since ? [`Since the report taken ${originWords(since, code)}: **${changeSummary(survey)}**.`] : []),
    ],
    [
      ...obstacleParts(survey).map(({ title, groups }) => obstacleSection(title, groups)),
      ...findingParts(survey).map(({ title, groups }) => ({
        title,
        blocks: newFirst(groups).map((group) => findingTable(group, label)),
      })),
      { title: corrected.title, blocks: corrected.groups.map(correctionTable) },
    ],
  );
}

/** If the comment must be cut, what is new survives. */
function newFirst(groups: readonly NodeGroup<readonly Entry[]>[]): NodeGroup<readonly Entry[]>[] {
  const news = ({ value }: NodeGroup<readonly Entry[]>): number =>
    Number(value.some(({ change }) => change === 'new'));
  return groups.toSorted((a, b) => news(b) - news(a));
}

function label({ type, change }: Entry): string {
  if (change === undefined) return type;
  return change === 'new' ? `${type}, **new**` : `${type}, ${change}`;
}

function correctionTable({ nodes, value }: NodeGroup<readonly Correction[]>): Block {
  const rows = value.map((correction) => [
    code(correction.time),
    correction.layer,
    code(settingOf(correction)),
    code(correctionWords(correction)),
    code(correction.source),
  ]);
  return nodeTable(nodes, ['When', 'Layer', 'Setting', 'Change', 'Config'], rows);
}
