/** Finds the SHOW screens in a saved terminal log, by the commands typed or else by their headings. */
import { expandKeyword } from '../../../dcl/syntax/abbreviation.js';
import { fileStem, UTILITY_IMAGES } from '../../../dcl/syntax/utility-commands.js';
import { visibleText } from '../../../dcl/terminal-text.js';
import { TABLES } from '../../../model/catalogue/index.js';
import { TABLE_NAMES, type Layer, type TableName } from '../../../model/table.js';
import { OBJECTS, UTILITIES, utilityFor, type Utility } from '../qualifiers.js';
import { isRuler, isTerminalWidth, type Screen } from './lines.js';

export interface SavedScreen extends Screen {
  /** The layers that it shows. */
  readonly layers: readonly Layer[];
  /** Its first and last lines in the log, from 1. The first is the command's, if that is there. */
  readonly line: number;
  readonly lastLine: number;
  /** The nodes that ACMSMGR was asked about, in upper case, if the command or a row names them. */
  readonly nodes: string[];
  /** The line of a later command in the log that may change the same table with the same utility. */
  readonly changedAt?: number;
}

interface Kind {
  readonly utility: Utility;
  readonly table: TableName | undefined;
}

interface Draft {
  readonly utility: Utility;
  table: TableName | undefined;
  /** What its command gave as /NODE. */
  readonly sentTo?: string;
  readonly line: number;
  lastLine: number;
  readonly lines: string[];
  /** Its heading is over, so another heading belongs to another screen. */
  hasBody: boolean;
}

/** `$ `, `ALPHA> `, `ALPHA $ ` and their like. One that starts with `_` asks for the rest of a command. */
export const PROMPT =
  /^\s{0,8}(?:\d+\. )?((?:[^\s!"/=]{0,40}|(?!THEN |ELSE )[^\s!"/=$]{1,40} )[$>])(?: |$|(?=ACMS(?:CFG|MGR) ))/i;
const COMMAND = /^\s*(?:MCR?\s+)?([^\s!/]+)\s+(\w+)\s+(\w+)/i;
const NODE_QUALIFIER = /\/NODE?\s*[=:]\s*"?([\w$.,-]+)/i;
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
  const start = (kind: Kind, line: number, sentTo?: string): Draft => {
    const draft = { ...kind, sentTo, line, lastLine: line, lines: [], hasBody: false };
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

    if (isPrompt || command?.utility !== undefined) {
      lastPrompt = prompt;
      open = undefined;
      if (command === undefined) continue;
      const { utility, table, verb } = command;
      if (verb !== 'SHOW') {
        // Under another name, it can be either utility.
        for (const each of utility ? [utility] : UTILITIES)
          lastChange.set(keyOf({ utility: each, table }), index + 1);
      } else if (utility && !/\/OUT/i.test(text)) {
        open = start({ utility, table }, index + 1, NODE_QUALIFIER.exec(text)?.[1]);
      }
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

/** `utility` is undefined where the command starts with a name of the site's own. */
function commandIn(text: string): (Partial<Kind> & { verb: string }) | undefined {
  const [, name = '', typedVerb = '', typedObject = ''] = COMMAND.exec(text) ?? [];
  const verb = expandKeyword(typedVerb, ['ADD', 'DELETE', 'SET', 'SHOW']);
  if (verb === undefined) return undefined;
  const object = expandKeyword(typedObject.replace(/(?<=.{3})S$/i, ''), Object.values(OBJECTS));
  return {
    utility: UTILITIES.find((each) => each === name.toUpperCase() || UTILITY_IMAGES[each] === fileStem(name)),
    table: TABLE_NAMES.find((each) => OBJECTS[each] === object),
    verb,
  };
}

/** ACMSMGR starts its first row with the node's name, or gives it a line of its own in a full collection. */
function nodesOf({ utility, sentTo, lines }: Draft): string[] {
  if (utility === 'ACMSCFG') return [];
  const heading = lines.findIndex((line) => /^ *---|Filtered Message/.test(line));
  const pattern = heading < 0 ? /^ *Node +([\w$.-]+) *$/ : /^[ *]*([\w$][\w$.-]*) /;
  const row = lines.slice(heading + 1).find((line) => pattern.test(line));
  return (sentTo ?? pattern.exec(row ?? '')?.[1])?.toUpperCase().split(',') ?? [];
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
      nodes: nodesOf(draft),
      text,
      unfinished: atEnd,
      ...(changedAt > line ? { changedAt } : {}),
    },
  ];
}
