/** Finds where a procedure or a terminal log runs ACMSCFG and ACMSMGR, under whatever name. */
import { parseMessage } from '../../dcl/messages.js';
import { parseProcedure, physicalLines, type ProcedureLine } from '../../dcl/syntax/procedure.js';
import {
  firstSubstitution,
  literalValue,
  parseAssignment,
  splitVerb,
  SymbolTable,
  type Assignment,
} from '../../dcl/syntax/symbols.js';
import { fileStem, UTILITY_IMAGES, type Utility } from '../../dcl/syntax/utility-commands.js';
import { isTerminalWidth } from '../../drivers/utilities/screens/lines.js';
import type { Say } from '../facts.js';
import { stepsOf, type Step } from './flow.js';

export interface Invocation {
  readonly line: number;
  readonly utility: Utility;
  /** All that follows the utility's name. It holds no symbol. */
  readonly text: string;
  /** What ACMS$MGMT_SERVER_NODE has been defined as. */
  readonly defaultNode?: string;
}

type Call = Pick<Invocation, 'utility' | 'text'>;

/** What a symbol stands for, as far as that matters here. */
type Meaning = Call | 'unclear' | 'thisNode' | 'other';

const UTILITIES = ['ACMSCFG', 'ACMSMGR'] as const;
const MENTION =
  /(?<!\w\$?)(?:ACMS(?:CFG|MGR)(?![\w$]|\.(?:COM|LOG|TXT|DAT|LIS))|ACMS\$MGMT_(?:CONFIG_)?CMD)/i;
const LIKE_A_CHANGE =
  /^\s+(?:ADD?|DEL\w*|SET?)\s+(?:COLL|TRAP|PARAM|INT|FILT|ACC|TSC|QTI|CP|EXC|SERV)\w*\s*\//i;
const PROMPT = /^\s{0,8}(_?)(?:\d+\. )?(?:[\w$:]{1,40}[>$]|\$) /;
const SERVER_NODE =
  /^(DEF\w*|ASS\w*|DEAS\w*)(?:\s*\/\w+)*\s+(?:(\S+)\s+)?ACMS\$MGMT_SERVER_NODE(?![\w$])(.*)/i;

/** A log's prompts become `$`, and so does the start of each line in a bare list of commands. */
export function linesOf(text: string): ProcedureLine[] {
  const physical = physicalLines(text).map((line) =>
    line.replace(PROMPT, (_prompt, continued: string) => (continued ? '' : '$ ')),
  );
  const isBare = !physical.some((line) => line.trimStart().startsWith('$'));
  const lines = isBare
    ? physical.map((line) => line.replace(/^(?=\s*(?:ACMS(?:CFG|MGR)\s+[A-Z]|!))/i, '$ '))
    : physical;
  return parseProcedure(lines.join('\n'));
}

/** `at` gives the means to report on a line. `inScreen` tells which data lines are the output of a SHOW. */
export function invocationsIn(
  text: string,
  lines: readonly ProcedureLine[],
  inScreen: (line: number) => boolean,
  at: (line: number) => Say,
): Invocation[] {
  const commands = lines.filter((line) => line.kind === 'command');
  const damage = damagedLines(physicalLines(text), lines);
  const finder = new Finder(at);
  const found = stepsOf(
    commands,
    (command) => MENTION.test(command) || LIKE_A_CHANGE.test(splitVerb(command).rest),
  ).flatMap((step) => finder.follow({ ...step, doubt: step.doubt ?? damage.get(step.line) }));
  for (const { kind, line, text: data } of lines) {
    if (kind === 'data' && !inScreen(line) && MENTION.test(data) && !/^\s*[!%-]/.test(data)) {
      at(line)('gap', 'DCL does not run this line, because it is data: it has no "$", or is in a DECK');
    }
  }
  return found;
}

/** Commands that the file shows to be cut short, or to have failed. */
function damagedLines(physical: readonly string[], lines: readonly ProcedureLine[]): Map<number, string> {
  const damage = new Map<number, string>();
  let last: ProcedureLine | undefined;
  for (const [index, current] of lines.entries()) {
    if (current.kind === 'command') {
      last = current;
      if (current.unfinished) damage.set(current.line, 'it ends in "-", and the file ends there');
    } else if (last) {
      const adjoins = lines[index - 1] === last;
      const message = parseMessage(current.text);
      if (message?.failure) damage.set(last.line, `the log shows that it failed with ${message.ident}`);
      else if (adjoins && /^\s*\//.test(current.text)) {
        damage.set(last.line, `line ${current.line} seems to continue it, but no "-" joins them`);
      } else if (adjoins && isTerminalWidth(physical[current.line - 2]?.length ?? 0)) {
        damage.set(last.line, 'the terminal may have wrapped it');
      }
    }
  }
  return damage;
}

class Finder {
  private readonly symbols = new SymbolTable<Meaning>();
  private defaultNode: string | undefined;

  constructor(private readonly at: (line: number) => Say) {}

  follow({ line, text, doubt, guard }: Step): Invocation[] {
    const assignment = parseAssignment(text);
    if (assignment) {
      this.symbols.set(assignment, this.meaningOf(assignment, doubt));
      return [];
    }
    const call = this.callIn(text);
    if (!call) {
      this.other(text, doubt, this.at(line));
      return [];
    }
    const plain = call.text.replace(
      /\/NODE?=(?:'([\w$]+)'|'F\$GETSYI\("NODENAME"\)')/i,
      (whole, name?: string) => (name === undefined || this.symbols.get(name) === 'thisNode' ? '' : whole),
    );
    const symbol = firstSubstitution(plain);
    const why = doubt ?? (symbol === undefined ? undefined : `it uses the symbol ${symbolName(symbol)}`);
    if (why !== undefined) {
      this.at(line)('gap', `this ${call.utility} command is left out, because ${why}`);
      return [];
    }
    if (guard !== undefined)
      this.at(guard)('note', 'the procedure can stop here; it is read as if it went on');
    const defaultNode = plain === call.text ? this.defaultNode : undefined;
    return [{ line, utility: call.utility, text: plain, defaultNode }];
  }

  private callIn(text: string): Call | undefined {
    const { verb, rest } = splitVerb(text);
    const meaning = this.symbols.get(verb);
    if (typeof meaning === 'object') return { ...meaning, text: meaning.text + rest };
    if (meaning === 'unclear') return undefined;
    const utility = UTILITIES.find((name) => name === verb);
    if (utility) return meaning === undefined ? { utility, text: rest } : undefined;
    return verb === 'MCR' || verb === 'MC' ? imageCall(rest.trim()) : undefined;
  }

  /** A command that is not a plain call, but may still run a utility or decide where one goes. */
  private other(text: string, doubt: string | undefined, say: Say): void {
    const { verb, rest } = splitVerb(text);
    const [, action, before, after] = SERVER_NODE.exec(text) ?? [];
    if (action !== undefined) {
      const node = literalValue((before ?? after ?? '').trim()).replaceAll(' ', '');
      const isClear = doubt === undefined && firstSubstitution(text) === undefined;
      this.defaultNode = isClear ? node || undefined : UNKNOWN_NODE;
    } else if (/^WRITE?\s+SYS\$(?:OUTPUT|ERROR)\b/i.test(text)) return;
    else if (text.startsWith('@') && !MENTION.test(text)) {
      if (!/ACMS\$MGMT_ENV/i.test(text))
        say('note', 'this runs another procedure; give it with --from as well');
    } else if (MENTION.test(text) || this.usesUtility(text)) {
      say('gap', 'this line uses ACMSCFG or ACMSMGR in a way that only running it would show');
    } else if (LIKE_A_CHANGE.test(rest)) {
      say('gap', `${verb} may stand for ACMSCFG or ACMSMGR, but this file does not define it as either`);
    }
  }

  private usesUtility(text: string): boolean {
    return (text.match(/[\w$]+/g) ?? []).some((word) => {
      const meaning = this.symbols.get(word);
      return meaning === 'unclear' || typeof meaning === 'object';
    });
  }

  private meaningOf({ name, literal, value }: Assignment, doubt: string | undefined): Meaning {
    if (!literal && /^F\$GETSYI\s*\(\s*"NODENAME"\s*\)$/i.test(value)) return doubt ? 'other' : 'thisNode';
    const isPlain = firstSubstitution(value) === undefined && (literal || /^"(?:[^"]|"")*"$/.test(value));
    const text = isPlain ? literalValue(value) : '';
    const { verb, rest } = splitVerb(text);
    const utility = UTILITIES.find((known) => known === verb);
    const call = utility ? { utility, text: rest } : imageCall(text.replace(/^(?:\$|MCR?\s+)/i, ''));
    // A site may define the utility's own name only where it is not yet defined.
    if (call && (doubt === undefined || (name === call.utility && call.text === ''))) return call;
    const wasUtility = this.usesUtility(name) || MENTION.test(name);
    return MENTION.test(value) || this.usesUtility(value) || wasUtility ? 'unclear' : 'other';
  }
}

/** Stands for a node that only running the procedure would name. */
export const UNKNOWN_NODE = '?';

function imageCall(text: string): Call | undefined {
  const file = /^[^\s/]*/.exec(text)?.[0] ?? '';
  const utility = UTILITIES.find((name) => fileStem(file).startsWith(UTILITY_IMAGES[name]));
  return utility && { utility, text: text.slice(file.length) };
}

/** A lexical function's arguments are left out, since they may hold a password. */
function symbolName(reference: string): string {
  return splitVerb(reference).verb.slice(0, 40) || 'after an apostrophe';
}
