/** The formats of a drift report. Only the one that is asked for is loaded. */
import type { Colors } from '../formats/colors.js';
import type { Survey } from './survey.js';

export const DRIFT_FORMATS = ['text', 'json', 'yaml', 'markdown', 'html', 'junit', 'csv'] as const;
export type DriftFormat = (typeof DRIFT_FORMATS)[number];

/** The report in pieces of whole lines, so that a large one need not be held whole. */
export async function renderDrift(
  survey: Survey,
  format: DriftFormat,
  colors: Colors,
): Promise<Iterable<string>> {
  switch (format) {
    case 'text':
      return [(await import('./text.js')).driftText(survey, colors)];
    case 'json':
      return (await import('./list.js')).driftJson(survey);
    case 'yaml':
      return (await import('./yaml.js')).driftYaml(survey);
    case 'markdown':
      return [(await import('./markdown.js')).driftMarkdown(survey)];
    case 'html':
      return [(await import('./html/page.js')).driftHtml(survey)];
    case 'junit':
      return (await import('./junit.js')).driftJunit(survey);
    case 'csv':
      return (await import('./csv.js')).driftCsv(survey);
  }
}
