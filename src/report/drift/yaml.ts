/** AcmsDriftReportList in YAML, an item at a time. */
import { structured } from '../formats/structured.js';
import { listHead } from './list.js';
import type { Survey } from './survey.js';

export function* driftYaml(survey: Survey): Iterable<string> {
  yield `${structured(listHead(survey), 'yaml')}items:\n`;
  for (const item of survey.items) yield structured([item], 'yaml');
}
