/** The drift report for a terminal. */
import type { Correction } from '../../model/report.js';
import { printable } from '../../text/printable.js';
import { findingLines, obstacleLines, section } from '../findings/text.js';
import { correctionWords, settingOf } from '../findings/wording.js';
import { type Hue, type Style } from '../formats/colors.js';
import { columns } from '../formats/columns.js';
import { page } from '../formats/terminal.js';
import { correctionPart, findingParts, obstacleParts } from './outline.js';
import type { Change, Entry } from './since.js';
import { changeSummary, coverageOf, exitStatusOf, originWords, summaryOf, type Survey } from './survey.js';

const CHANGE_HUES: Readonly<Record<Change, Hue>> = {
  new: 'red',
  unchanged: 'dim',
  mended: 'green',
  unverified: 'magenta',
};

const STATUS_HUES = ['green', 'red', 'yellow'] as const;

export function driftText(survey: Survey, style: Style): string {
  const { origin, since } = survey;
  const mark = ({ change }: Entry): string =>
    change === undefined ? '' : style[CHANGE_HUES[change]](change);
  const corrected = correctionPart(survey);
  return page(
    [
      [
        `Drift report taken ${originWords(origin, printable)}.`,
        ...(since ? [`Compared with the one taken ${originWords(since, printable)}.`] : []),
      ],
      ...findingParts(survey).map(({ title, groups }) =>
        section(title, groups, style, (entries, inner) => findingLines(entries, inner, mark)),
      ),
      section(corrected.title, corrected.groups, style, (corrections, inner) =>
        columns(corrections.map(correctionRow), inner),
      ),
      ...obstacleParts(survey).map(({ title, groups }) => section(title, groups, style, obstacleLines)),
      [
        coverageOf(survey),
        ...(since ? [`Since the older report: ${changeSummary(survey)}.`] : []),
        style.bold(style[STATUS_HUES[exitStatusOf(survey)]](summaryOf(survey))),
      ],
    ],
    style,
  );
}

function correctionRow(correction: Correction): string[] {
  const { time, layer, source } = correction;
  const asker = source === undefined ? '' : `from ${source}`;
  return [time, layer, settingOf(correction), correctionWords(correction), asker].map(printable);
}
