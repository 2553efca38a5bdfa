/** One file as the commands, screens and filters in it. */
import { DclSyntaxError } from '../../dcl/syntax/command.js';
import { physicalLines } from '../../dcl/syntax/procedure.js';
import { fileStem, parseUtilityCommand, utilityGrammars } from '../../dcl/syntax/utility-commands.js';
import { visibleText } from '../../dcl/terminal-text.js';
import { splitLog, type SavedScreen } from '../../drivers/utilities/screens/log.js';
import { TABLES } from '../../model/catalogue/index.js';
import type { Say } from '../facts.js';
import { changesSettings, editsOf, filterRef, NotImportable, type Edit } from './edits.js';
import { invocationsIn, linesOf, type Invocation } from './invocations.js';

export type Event = {
  readonly line: number;
  /** Where the command is sent, in upper case; empty for the node that it runs on. */
  readonly nodes: string[];
} & (
  | { readonly kind: 'screen'; readonly screen: SavedScreen }
  | { readonly kind: 'edits'; readonly edits: Edit[] }
);

const GRAMMARS = utilityGrammars(TABLES.parameters.fields.map(({ name }) => name));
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
  const text = visibleText(raw);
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
    attempt(at(invocation.line), () => commandEvents(invocation, at(invocation.line), filterFiles)),
  );
  const events = [
    ...screens.map((screen): Event => ({ kind: 'screen', line: screen.line, nodes: screen.nodes, screen })),
    ...commands,
  ];
  return events.sort((a, b) => a.line - b.line);
}

/** Reports a line that cannot be imported, and goes on. */
export function attempt<Result>(say: Say, work: () => Result[]): Result[] {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof NotImportable || error instanceof DclSyntaxError)) throw error;
    say('gap', error.message);
    return [];
  }
}

function commandEvents(
  { line, utility, text, defaultNode }: Invocation,
  say: Say,
  filterFiles: readonly string[],
): Event[] {
  const command = parseUtilityCommand(text, GRAMMARS[utility]);
  if (!changesSettings(command)) {
    if (!ONLY_LOOK.includes(command.verb))
      say('note', `${command.verb} ${command.object} is an action, not a setting`);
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
