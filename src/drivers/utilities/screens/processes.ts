/** The shape of a /FULL screen of ACMS processes: for each, sections of labelled lines. */
import { parseMessage } from '../../../dcl/messages.js';
import { FIGURE_CLASSES, type FigureClass } from '../../../model/figures/catalogue.js';
import { requireOneNode } from './columns.js';
import { isRuler, logicalLines, notUnderstood, wordsOf, type Line, type Screen, type Word } from './lines.js';

export interface ProcessScreen {
  stale: boolean;
  /** The node's name is blanked out of these lines, so that their words keep their places. */
  readonly identification: Line[];
  readonly configuration: Line[];
  /** These sections are kept as they stand, so that nothing in them can make the settings unread. */
  readonly figures: Readonly<Record<FigureClass, Line[]>>;
  /** Where the CONFIGURATION section's ruler underlines its values: Active, then Stored. */
  columns: readonly Word[];
}

const SECTION = /^ *Node +(IDENTIFICATION|CONFIGURATION|RUNTIME|POOL|ERROR)\b(.*)/;

/** The rest of a wrapped value has no word of a label: one that is capitalised, with another beside it. */
function startsLine(text: string): boolean {
  return /(?:^| )(?:[A-Z][a-z]|PID )/.test(text) && /\S +\S/.test(text);
}

export function processesOn(screen: Pick<Screen, 'text' | 'uncut'>): ProcessScreen[] {
  const processes: ProcessScreen[] = [];
  const nodes: string[] = [];
  const seen = new Set<string>();
  let section: Line[] | undefined;
  let figures: Line[] | undefined;
  let expectsNode = false;

  for (const line of logicalLines(screen, startsLine)) {
    const [, name, headings = ''] = SECTION.exec(line.text) ?? [];
    let current = processes.at(-1);
    if (name !== undefined) {
      if (current === undefined || name === 'IDENTIFICATION' || seen.has(name)) {
        current = {
          stale: false,
          identification: [],
          configuration: [],
          figures: { runtime: [], pool: [], error: [] },
          columns: [],
        };
        processes.push(current);
        seen.clear();
      }
      if (/Stored.*Active/.test(headings)) throw notUnderstood(line);
      seen.add(name);
      section = { IDENTIFICATION: current.identification, CONFIGURATION: current.configuration }[name];
      const each = FIGURE_CLASSES.find((one) => one === name.toLowerCase());
      figures = each && current.figures[each];
      expectsNode = true;
    } else if (figures) {
      figures.push(line);
    } else if (current === undefined || section === undefined || parseMessage(line.text) !== undefined) {
      continue;
    } else if (isRuler(line.text)) {
      if (expectsNode && section === current.configuration) current.columns = wordsOf(line.text).slice(2);
    } else if (!startsLine(line.text)) {
      throw notUnderstood(line);
    } else if (expectsNode) {
      const [node = ''] = /^ *\*? *\S+/.exec(line.text) ?? [];
      if (node.includes('*')) current.stale = true;
      else nodes.push(node.trim());
      section.push({ ...line, text: line.text.slice(node.length).padStart(line.text.length) });
      expectsNode = false;
    } else {
      section.push(line);
    }
  }
  requireOneNode(nodes);
  return processes;
}
