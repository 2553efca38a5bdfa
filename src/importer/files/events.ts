/** One file as the commands, screens and filters in it. */
import { physicalLines } from '../../dcl/syntax/procedure.js';
import { fileStem, parseUtilityCommand } from '../../dcl/syntax/utility-commands.js';
import { visibleText } from '../../dcl/terminal-text.js';
import { withoutPadding } from '../../drivers/utilities/screens/lines.js';
import { splitLog, type SavedScreen } from '../../drivers/utilities/screens/log.js';
import type { Say } from '../facts.js';
import { acmsgenChanges } from './acmsgen.js';
import { attempt, changesSettings, editsOf, filterRef, NotImportable, type Edit } from './edits.js';
import { invocationsIn, type Invocation } from './invocations.js';
import { GRAMMARS } from './mentions.js';
import { operatorEdits } from './operator-commands.js';
import { linesOf, withoutPrintedText } from './source.js';

export type Event = {
  readonly line: number;
  /** Where the command is sent, in upper case; empty for the node that it runs on. */
  readonly nodes: string[];
} & (
  | { readonly kind: 'screen'; readonly screen: SavedScreen }
  | { readonly kind: 'edits'; readonly edits: Edit[] }
);

const FILTER_HEADER = /^\s*%%ACMS Filter File\b/i;
const ONLY_LOOK = ['SHOW', 'HELP'];

export function isFilterFile(text: string): boolean {
  return FILTER_HEADER.test(text);
}

/**
 * In the order of the file. What is not understood is reported through `at`. `filterFiles` are the bare
 * names of the filter files that are being imported too.
 */
export function eventsIn(raw: string, at: (line: number) => Say, filterFiles: readonly string[]): Event[] {
  const text = withoutPrintedText(withoutPadding(visibleText(raw)));
  if (isFilterFile(text)) return filterEvents(text, at);

  const lines = linesOf(text);
  const data = new Set(lines.filter(({ kind }) => kind === 'data').map(({ line }) => line));
  const shown = new Set<number>();
  // A SHOW in a procedure has no output after it, and is no screen.
  const screens = splitLog(text).filter(({ line, lastLine }) => {
    const before = shown.size;
    for (let each = line; each <= lastLine; each++) if (data.has(each)) shown.add(each);
    return shown.size > before;
  });
  const commands = invocationsIn(text, lines, (line) => shown.has(line), at).flatMap((invocation) =>
    attempt(at(invocation.line), () => commandEvents(invocation, at, filterFiles)),
  );
  const events = [
    ...screens.map((screen): Event => ({ kind: 'screen', line: screen.line, nodes: screen.nodes, screen })),
    ...commands,
  ];
  return events.sort((a, b) => a.line - b.line);
}

function commandEvents(
  { line, utility, text, defaultNode, data }: Invocation,
  at: (line: number) => Say,
  filterFiles: readonly string[],
): Event[] {
  if (utility === 'ACMS') return [{ kind: 'edits', line, edits: operatorEdits(text), nodes: [] }];
  if (utility === 'ACMSGEN') {
    if (text.trim() !== '' || data.length === 0)
      throw new NotImportable("ACMSGEN's commands are read only from the data lines after it");
    return acmsgenChanges(data, at).map((change) => ({ ...change, kind: 'edits', nodes: [] }));
  }
  const command = parseUtilityCommand(text, GRAMMARS[utility]);
  if (!changesSettings(command)) {
    if (!ONLY_LOOK.includes(command.verb))
      at(line)('note', `${command.verb} ${command.object} is an action, not a setting`);
    return [];
  }
  const sentTo = utility === 'ACMSMGR' ? (command.qualifiers.get('NODE') ?? defaultNode) : undefined;
  const loads = command.qualifiers.get('FILE');
  const edits = loads && filterFiles.includes(fileStem(loads)) ? [] : editsOf(utility, command);
  return [{ kind: 'edits', line, edits, nodes: sentTo?.toUpperCase().split(',') ?? [] }];
}

function filterEvents(text: string, at: (line: number) => Say): Event[] {
  return physicalLines(text).flatMap((physical, index) => {
    const [entry, line] = [physical.trim(), index + 1];
    if (entry === '' || entry.startsWith('!')) return [];
    return attempt(at(line), (): Event[] => {
      if (FILTER_HEADER.test(entry)) {
        if (/ V1\.00$/i.test(entry)) return [];
        throw new NotImportable(
          'only version V1.00 of a filter file is known; check what was imported from it',
        );
      }
      const isCode = /^(?:%X|\d)[^-]*$/i.test(entry);
      if (!isCode && !entry.includes('-')) {
        throw new NotImportable('this is no message name, and a hexadecimal code needs %X before it');
      }
      const row = filterRef(isCode ? 'code' : 'name', entry);
      const edit: Edit = { ...row, action: 'add', table: 'errorFilters', layer: 'active', values: {} };
      return [{ kind: 'edits', line, edits: [edit], nodes: [] }];
    });
  });
}
