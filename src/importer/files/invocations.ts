/** Finds where a procedure or a terminal log runs ACMSCFG, ACMSMGR, ACMSGEN and ACMS's operator commands, under whatever name. */
import { parseMessage } from '../../dcl/messages.js';
import { MAX_COMMAND_LENGTH } from '../../dcl/quote.js';
import { parseDefinition } from '../../dcl/syntax/logicals.js';
import { physicalLines, type ProcedureLine } from '../../dcl/syntax/procedure.js';
import {
  firstSubstitution,
  literalValue,
  parseAssignment,
  splitVerb,
  substitute,
  SymbolTable,
  type Assignment,
} from '../../dcl/syntax/symbols.js';
import { fileStem, UTILITY_IMAGES, type Utility } from '../../dcl/syntax/utility-commands.js';
import { UTILITIES } from '../../drivers/utilities/qualifiers.js';
import type { Say } from '../facts.js';
import { setsParameter } from './acmsgen.js';
import { Destinations, THIS_NODE, UNKNOWN_NODE } from './destinations.js';
import { stepsOf, type Step } from './flow.js';
import { isLikeAChange, isOtherVerb, namesTool, OPERATOR_CHANGE, setsOpenVmsValue } from './mentions.js';
import { damagedLines, dataByCommand } from './source.js';

export interface Invocation {
  readonly line: number;
  readonly utility: Utility | 'ACMSGEN' | 'ACMS';
  /** All that follows the utility's name. It holds no symbol. */
  readonly text: string;
  /** What ACMS$MGMT_SERVER_NODE has been defined as. */
  readonly defaultNode?: string;
  /** The data lines after it, which are ACMSGEN's commands. */
  readonly data: readonly ProcedureLine[];
}

type Call = Pick<Invocation, 'utility' | 'text'>;

/** What a symbol stands for, as far as that matters here. */
type Meaning = Call | 'unclear' | 'thisNode' | 'prints' | 'other';

const TOOLS = [...UTILITIES, 'ACMSGEN', 'ACMS'] as const;
const ONLY_LOOKS = /^(?:\s*\/[^\s/]+)*\s+(?:LOG[IO]\w*|SHO?W?|HELP?)(?![\w$'])/i;
const PRINTS = /^(?:WRITE?\s+SYS\$(?:OUTPUT|ERROR)\b|SHO?W?\s+SYM)/i;
/** The node's own name, bare or with its padding edited out. */
const OWN_NAME = /^(?:F\$EDIT ?\( ?)?F\$GETSYI ?\( ?"(?:NODENAME|SCSNODE)" ?\)(?: ?, ?"[A-Z, ]*" ?\))?$/i;

/** `at` gives the means to report on a line. `inScreen` tells which data lines are the output of a SHOW. */
export function invocationsIn(
  text: string,
  lines: readonly ProcedureLine[],
  inScreen: (line: number) => boolean,
  at: (line: number) => Say,
): Invocation[] {
  const commands = lines.filter((line) => line.kind === 'command');
  const damage = damagedLines(physicalLines(text), lines);
  const finder = new Finder(at, dataByCommand(lines));
  const found = stepsOf(
    commands,
    (command) => namesTool(command) || isLikeAChange(splitVerb(command).rest),
  ).flatMap((step) => finder.follow({ ...step, doubt: step.doubt ?? damage.get(step.line) }));
  const taken = new Set(found.flatMap(({ utility, data }) => (utility === 'ACMSGEN' ? data : [])));
  for (const each of lines) {
    const { kind, line, text: data } = each;
    if (taken.has(each) || /^\s*!/.test(data) || parseMessage(data)) continue;
    if (setsOpenVmsValue(data))
      at(line)(
        'note',
        "quotas and SYSGEN values are not read from OpenVMS's utilities; import --system reads them from a node",
      );
    if (kind === 'command') continue;
    if (setsParameter(data))
      at(line)('gap', 'this sets an ACMSGEN parameter, but no run of ACMSGEN is sure to read it');
    // On a screen, a utility's name alone can be that of an account.
    else if (isLikeAChange(data) || (!inScreen(line) && namesTool(data))) {
      at(line)('gap', 'DCL does not run this line, because it is data: it has no "$", or is in a DECK');
    }
  }
  return found;
}

class Finder {
  private readonly symbols = new SymbolTable<Meaning>();
  private readonly destinations = new Destinations();

  constructor(
    private readonly at: (line: number) => Say,
    private readonly data: ReadonlyMap<number, readonly ProcedureLine[]>,
  ) {}

  follow(step: Step): Invocation[] {
    const assignment = parseAssignment(step.text);
    if (assignment) {
      this.symbols.set(assignment, this.meaningOf(assignment, step.doubt));
      return [];
    }
    const call = this.callIn(step.text);
    // Starting, stopping and showing are no settings.
    if (call?.utility === 'ACMS' && !OPERATOR_CHANGE.test(call.text) && !/^\s*\/?\s*'/.test(call.text))
      return [];
    if (!call) {
      this.other(step);
      return [];
    }
    const found = this.invocationOf(call, step);
    this.destinations.programEnded();
    return found;
  }

  private invocationOf({ utility, text }: Call, { line, doubt, guard }: Step): Invocation[] {
    // A long symbol that is used on every line would otherwise cost its length each time.
    if (text.length > MAX_COMMAND_LENGTH) {
      this.at(line)('gap', `DCL refuses it: a command holds at most ${MAX_COMMAND_LENGTH} characters`);
      return [];
    }
    const plain = text.replace(
      /\/NODE?=(?:'([^']+)'|"''([^']+)'")/i,
      (whole, bare?: string, quoted?: string) => (this.isThisNode(bare ?? quoted ?? '') ? '' : whole),
    );
    const symbol = firstSubstitution(plain);
    let why = doubt ?? (symbol === undefined ? undefined : `it uses the symbol ${symbolName(symbol)}`);
    if (ONLY_LOOKS.test(text)) {
      // Neither its words nor a symbol's name are repeated, since they can be part of a password.
      if (why !== undefined) this.at(line)('note', `this ${utility} command changes no setting`);
      if (why !== undefined || (utility === 'ACMSMGR' && /\sLOG[IO]/i.test(text))) return [];
    } else if (utility === 'ACMSCFG' && !this.destinations.keepsToOneFile()) {
      why ??= 'ACMS$MGMT_CONFIG may now name another file than it did for the first change';
    } else if (utility === 'ACMSGEN' && this.destinations.movesAcmsgenFile) {
      why ??= 'ACMSPAR may now name another file than the one that ACMS reads';
    }
    if (why !== undefined) {
      this.at(line)('gap', `this ${utility} command is left out, because ${why}`);
      return [];
    }
    if (guard !== undefined)
      this.at(guard)('note', 'the procedure can stop here; it is read as if it went on');
    const defaultNode = plain === text ? this.destinations.node : undefined;
    return [{ line, utility, text: plain, defaultNode, data: this.data.get(line) ?? [] }];
  }

  private isThisNode(reference: string): boolean {
    return OWN_NAME.test(reference) || this.symbols.get(reference) === 'thisNode';
  }

  private callIn(text: string): Call | undefined {
    const { verb, rest } = splitVerb(text);
    const meaning = this.symbols.get(verb);
    if (typeof meaning === 'object') return { ...meaning, text: meaning.text + rest };
    if (meaning === 'unclear') return undefined;
    const utility = TOOLS.find((name) => name === verb);
    if (utility) return meaning === undefined ? { utility, text: rest } : undefined;
    const call = /^(?:MCR?|R|RUN?)$/.test(verb) ? imageCall(rest.trim()) : undefined;
    // RUN gives a program no command, and only ACMSGEN reads its commands as data.
    return verb.startsWith('M') || call?.utility === 'ACMSGEN' ? call : undefined;
  }

  /** A command that is not a plain call, but may still run a utility or decide where one goes. */
  private other({ line, text, doubt }: Step): void {
    const { verb, rest } = splitVerb(text);
    const say = this.at(line);
    const definition = parseDefinition(
      substitute(text, (reference) => (this.isThisNode(reference) ? THIS_NODE : UNKNOWN_NODE)),
    );
    if (definition) this.destinations.define(definition, line, doubt === undefined);
    else if (PRINTS.test(text) || this.symbols.get(verb) === 'prints') return;
    else if (isOtherVerb(verb) && this.symbols.get(verb) === undefined && !text.includes('|')) return;
    else if (text.startsWith('@') && !namesTool(text) && !isLikeAChange(text)) {
      if (!/ACMS\$MGMT_ENV/i.test(text))
        say('note', 'this runs another procedure; give it with --from as well');
    } else if (namesTool(text) || this.usesUtility(text)) {
      say('gap', 'this line uses an ACMS utility in a way that only running it would show');
    } else if (isLikeAChange(rest)) {
      const name = verb || 'its verb';
      say('gap', `${name} may stand for ACMSCFG or ACMSMGR, but this file does not define it as either`);
    }
  }

  private usesUtility(text: string): boolean {
    return (text.match(/[\w$]+/g) ?? []).some((word) => {
      const meaning = this.symbols.get(word);
      return meaning === 'unclear' || typeof meaning === 'object';
    });
  }

  private meaningOf({ name, literal, value }: Assignment, doubt: string | undefined): Meaning {
    if (!literal && OWN_NAME.test(value)) return doubt ? 'other' : 'thisNode';
    const copied = literal || doubt !== undefined ? undefined : this.symbols.get(value);
    const original = UTILITIES.find((utility) => utility === value.toUpperCase());
    if (copied !== undefined) return copied;
    if (original && doubt === undefined) return { utility: original, text: '' };
    const isPlain = firstSubstitution(value) === undefined && (literal || /^"(?:[^"]|"")*"$/.test(value));
    const text = isPlain ? literalValue(value) : '';
    if (PRINTS.test(text)) return 'prints';
    const { verb, rest } = splitVerb(text);
    const utility = TOOLS.find((known) => known === verb && (known !== 'ACMS' || OPERATOR_CHANGE.test(rest)));
    const call = utility
      ? { utility, text: rest }
      : imageCall(text.replace(/^(?:\$|MCR?\s+|RUN?\s+(?=\S*ACMSGEN))/i, ''));
    // A site may define the utility's own name only where it is not yet defined.
    if (call && (doubt === undefined || (name === call.utility && call.text === ''))) return call;
    const wasUtility = this.usesUtility(name) || namesTool(name);
    return namesTool(value) || this.usesUtility(value) || wasUtility ? 'unclear' : 'other';
  }
}

function imageCall(text: string): Call | undefined {
  const file = /^[^\s/]*/.exec(text)?.[0] ?? '';
  const stem = fileStem(file);
  const utility = stem === 'ACMSGEN' ? stem : UTILITIES.find((name) => stem.startsWith(UTILITY_IMAGES[name]));
  return utility && { utility, text: text.slice(file.length) };
}

/** A lexical function's arguments are left out, since they may hold a password. */
function symbolName(reference: string): string {
  return splitVerb(reference).verb.slice(0, 40) || 'after an apostrophe';
}
