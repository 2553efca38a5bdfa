/** Finds the SHOW screens in a saved terminal log, by the commands typed or else by their headings. */
import { expandKeyword } from '../../../dcl/syntax/abbreviation.js';
import { visibleText } from '../../../dcl/terminal-text.js';
import { TABLES } from '../../../model/catalogue/index.js';
import { TABLE_NAMES, type Layer, type TableName } from '../../../model/table.js';
import { OBJECTS, utilityFor, type Utility } from '../qualifiers.js';
import { isRuler, isTerminalWidth, type Screen } from './lines.js';

export interface SavedScreen extends Screen {
  /** The layers that it shows. */
  readonly layers: readonly Layer[];
  /** Its first and last lines in the log, from 1. The first is the command's, if that is there. */
  readonly line: number;
  readonly lastLine: number;
  /** The line of a later command in the log that changes the same table with the same utility. */
  readonly changedAt?: number;
}

interface Kind {
  readonly utility: Utility;
  readonly table: TableName | undefined;
}

interface Draft {
  readonly utility: Utility;
  table: TableName | undefined;
  readonly line: number;
  lastLine: number;
  readonly lines: string[];
  /** Its heading is over, so another heading belongs to another screen. */
  hasBody: boolean;
}

const PROMPT = /^\s{0,8}(?:\d+\. )?(\S{0,40}[$>])(?: |$|(?=ACMS(?:CFG|MGR) ))/i;
const COMMAND = /^\s*ACMS(CFG|MGR)\s+(\w+)\s+(\w+)/i;
const TITLE = /^ACMS (?:Remote Management|V\S+ (.{1,40}?) Display)/;

const TITLES: readonly (readonly [RegExp, TableName])[] = [
  [/^Interfaces?\b/i, 'interfaces'],
  [/^Parameters?\b/i, 'parameters'],
  [/Collection\b/i, 'collections'],
  [/^Trap\b/i, 'traps'],
  [/Filter\b/i, 'errorFilters'],
  [/^ACC\b/, 'acc'],
  [/^TSC\b/, 'tsc'],
  [/^QTI\b/, 'qti'],
  [/^CP\b/, 'cp'],
  [/^EXC\b/, 'applications'],
  [/^SER(?:VER)?\b/i, 'servers'],
];

const FULL_COLLECTION = /^Entity Type\b/i;

/** ACMSCFG prints no title, only headings. Its SHOW CONTROL is none of our tables. */
const HEADINGS: readonly (readonly [RegExp, TableName | undefined])[] = [
  [/^Interface Enable/i, 'interfaces'],
  [/^(?:Management Parameters$|Parameter Value Default)/i, 'parameters'],
  [/^Entity Collect/i, 'collections'],
  [FULL_COLLECTION, 'collections'],
  [/^Entity Entity$/i, 'traps'],
  [/^Record Counts$/i, undefined],
];

/** In the order of the log. A SHOW that failed is a screen too, which `readScreen` finds unread. */
export function splitLog(log: string): SavedScreen[] {
  const lines = visibleText(log).split('\n');
  const drafts: Draft[] = [];
  const lastChange = new Map<string, number>();
  let open: Draft | undefined;
  let lastPrompt: string | undefined;
  const start = (kind: Kind, line: number): Draft => {
    const draft = { ...kind, line, lastLine: line, lines: [], hasBody: false };
    drafts.push(draft);
    return draft;
  };

  for (const [index, text] of lines.entries()) {
    const [typedAt = '', prompt] = PROMPT.exec(text) ?? [];
    // The rest of a wrapped line can look like a prompt: SYS$, say.
    const isPrompt =
      prompt !== undefined && (prompt === lastPrompt || prompt === '$' || !followsFullLine(lines, index));
    const command = commandIn(isPrompt ? text.slice(typedAt.length) : text);
    if (isPrompt && prompt.startsWith('_') && open?.hasBody === false) continue;

    if (isPrompt || command !== undefined) {
      lastPrompt = prompt;
      open = command?.verb === 'SHOW' && !/\/OUT/i.test(text) ? start(command, index + 1) : undefined;
      if (command !== undefined && command.verb !== 'SHOW') lastChange.set(keyOf(command), index + 1);
      continue;
    }
    const words = text.slice(0, 200).trim().replace(/\s+/g, ' ');
    const kind = kindOf(words);
    const nextRecord = FULL_COLLECTION.test(words) && open?.table === 'collections';
    if (kind !== undefined && (open === undefined || (open.hasBody && !nextRecord)))
      open = start(kind, index + 1);
    if (open === undefined) continue;
    if (kind?.utility === open.utility) open.table ??= kind.table;
    open.hasBody ||= isRuler(text) || FULL_COLLECTION.test(words);
    open.lines.push(text);
    open.lastLine = index + 1;
  }
  return drafts.flatMap((draft) => savedScreen(draft, lines.length, lastChange.get(keyOf(draft)) ?? 0));
}

function followsFullLine(lines: readonly string[], index: number): boolean {
  return isTerminalWidth(lines[index - 1]?.length ?? 0);
}

function keyOf({ utility, table }: Kind): string {
  return `${utility} ${table ?? ''}`;
}

function commandIn(text: string): (Kind & { verb: string }) | undefined {
  const [, suffix, typedVerb = '', typedObject = ''] = COMMAND.exec(text) ?? [];
  const verb = expandKeyword(typedVerb, ['ADD', 'DELETE', 'SET', 'SHOW']);
  if (suffix === undefined || verb === undefined) return undefined;
  const object = expandKeyword(typedObject.replace(/(?<=.{3})S$/i, ''), Object.values(OBJECTS));
  const table = TABLE_NAMES.find((name) => OBJECTS[name] === object);
  return { utility: suffix.toUpperCase() === 'CFG' ? 'ACMSCFG' : 'ACMSMGR', table, verb };
}

function kindOf(words: string): Kind | undefined {
  const title = TITLE.exec(words);
  if (title !== null) {
    return { utility: 'ACMSMGR', table: TITLES.find(([pattern]) => pattern.test(title[1] ?? ''))?.[1] };
  }
  const heading = HEADINGS.find(([pattern]) => pattern.test(words));
  return heading && { utility: 'ACMSCFG', table: heading[1] };
}

function savedScreen(draft: Draft, logLength: number, changedAt: number): SavedScreen[] {
  const { utility, table, line, lastLine } = draft;
  if (table === undefined) return [];
  const layers = TABLES[table].layers.filter((layer) => utilityFor({ table, layer }) === utility);
  if (layers.length === 0) return [];
  const atEnd = lastLine === logLength;
  const text = draft.lines.join('\n') + (atEnd ? '' : '\n');
  return [
    {
      utility,
      table,
      layers,
      line,
      lastLine,
      text,
      unfinished: atEnd,
      ...(changedAt > line ? { changedAt } : {}),
    },
  ];
}
