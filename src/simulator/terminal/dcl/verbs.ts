import { expandKeyword, keywordsFor } from '../../../dcl/syntax/abbreviation.js';
import { parseCommand, type Qualifier } from '../../../dcl/syntax/command.js';
import { literalValue, splitAtThen, splitVerb, withoutDollar } from '../../../dcl/syntax/symbols.js';
import { MAX_WIDTH } from '../screen.js';
import { dclCondition, succeeded, SUCCESS } from './conditions.js';
import { evaluate, evaluateList, toInteger } from './expression.js';
import { SEVERITIES } from './level.js';
import { runPipe } from './pipe.js';
import type { DclProcess, Outcome, Question } from './process.js';

/** `rest` is all that follows the verb, as typed. */
type Verb = (process: DclProcess, rest: string) => Outcome;

const MAX_FILE = 1024 * 1024;

/** For the verbs that cannot fail once they have done their work. */
const action =
  (work: (process: DclProcess, rest: string) => unknown): Verb =>
  (process, rest) => {
    work(process, rest);
    return SUCCESS;
  };

const SET: Record<string, Verb> = {
  NOON: action(({ level }) => (level.checking = false)),
  NOVERIFY: action((process) => (process.verifying = false)),
  ON: action(({ level }) => (level.checking = true)),
  PROMPT: action((process, rest) => (process.prompt = literalValue(rest.replace(/^\s*=\s*/, '')) || '$ ')),
  TERMINAL: action((process, rest) => {
    for (const qualifier of parseCommand(rest).qualifiers) setTerminal(process, qualifier);
  }),
  VERIFY: action((process) => (process.verifying = true)),
  // Accepted, with nothing here for them to change.
  ...Object.fromEntries(
    ['BROADCAST', 'CONTROL', 'DEFAULT', 'MESSAGE', 'NOCONTROL', 'PROCESS', 'SYMBOL'].map((name) => [
      name,
      () => SUCCESS,
    ]),
  ),
};

const SHOW: Record<string, Verb> = {
  LOGICAL: action(({ screen, logicals }, rest) => {
    const [name] = parameters(rest);
    const value = logicals.get(name);
    if (value === undefined) screen.writeLine(`%SHOW-S-NOTRAN, no translation for logical name ${name}`);
    else screen.writeLine(`   "${name}" = "${value}"`);
  }),
  SYMBOL(process, rest) {
    const [name] = parameters(rest);
    const value = process.symbol(name);
    if (value === undefined) throw dclCondition('UNDSYM');
    const equals = process.level.locals.get(name) === undefined ? '==' : '=';
    process.screen.writeLine(`  ${name} ${equals} ${typeof value === 'string' ? `"${value}"` : value}`);
    return undefined;
  },
  TIME: action(({ screen, machine }) => screen.writeLine(`  ${machine.time()}`)),
};

const VERBS: Record<string, Verb> = {
  CONTINUE(process) {
    const { interrupted } = process;
    process.interrupted = undefined;
    return interrupted;
  },
  CREATE: (process, rest) => createFile(process, process.fileName(parameters(rest)[0]), ''),
  DEASSIGN: action(({ logicals }, rest) => logicals.delete(parameters(rest)[0])),
  DEFINE: action(({ logicals }, rest) => {
    const [name, value] = parameters(rest);
    if (value === undefined) throw dclCondition('INSFPRM');
    logicals.set(name, value);
  }),
  DELETE: action((process, rest) => {
    const [name] = parameters(rest);
    if (!/\/SY/i.test(rest)) throw dclCondition('IVQUAL');
    const symbols = /\/G/i.test(rest) ? process.globals : process.level.locals;
    if (!symbols.delete(name)) throw dclCondition('UNDSYM');
  }),
  ELSE: ({ level }) => void level.skipBranch(),
  ENDIF: () => undefined,
  EXIT(process, rest) {
    if (rest.trim() !== '') process.status = toInteger(evaluate(rest, process));
    process.interrupted = undefined;
    process.level.exit();
    return undefined;
  },
  GOTO({ level }, rest) {
    level.goTo(parameters(rest)[0]);
    return undefined;
  },
  HELP: action(({ screen }) => {
    screen.writeLine('This simulated node knows these DCL verbs:');
    screen.writeLine(VERB_NAMES.join(' ').replace(/(.{1,70})(?: |$)/g, '  $1\n'));
    screen.writeLine('Run @SYS$STARTUP:ACMS$MGMT_ENV.COM, then try ACMSCFG HELP and ACMSMGR HELP.');
  }),
  IF(process, rest) {
    const inline = splitAtThen(rest);
    const holds = succeeded(toInteger(evaluate(inline?.condition ?? rest, process)));
    if (inline) return holds ? process.dispatch(inline.command) : undefined;
    process.level.condition = holds;
    return undefined;
  },
  LOGOUT(process) {
    process.screen.writeLine(`  ${process.username.padEnd(12)} logged out at ${process.machine.time()}`);
    process.loggedOut = true;
    return undefined;
  },
  MCR: (process, rest) => process.runImage(rest),
  ON: action(({ level }, rest) => {
    const handler = splitAtThen(rest);
    if (!handler) throw dclCondition('NOTHEN');
    const severity = keyword(handler.condition, { ...SEVERITIES, CONTROL_Y: null });
    if (severity !== null) level.handler = { severity, command: handler.command };
  }),
  PIPE: runPipe,
  SET: (process, rest) => runOption(SET, process, rest),
  SHOW: (process, rest) => runOption(SHOW, process, rest),
  STOP(process) {
    process.stop();
    return undefined;
  },
  THEN(process, rest) {
    if (process.level.condition) return process.dispatch(withoutDollar(rest));
    return process.run(splitVerb(process.level.skipBranch()?.text ?? '').rest);
  },
  TYPE: action((process, rest) => process.screen.writeLine(process.readFile(parameters(rest)[0]).trimEnd())),
  WRITE: action((process, rest) => {
    const [head = '', channel = ''] = /^(?:\s*\/\w+)*\s*(\S*)/.exec(rest) ?? [];
    if (!/^SYS\$(OUTPUT|ERROR):?$/i.test(channel)) throw dclCondition('UNDFIL');
    process.screen.writeLine(evaluateList(rest.slice(head.length), process).join(''));
  }),
};

const VERB_NAMES = Object.keys(VERBS);

export function runVerb(process: DclProcess, command: string): Outcome {
  const { verb, rest } = splitVerb(command);
  const [name = '', rival] = keywordsFor(verb, VERB_NAMES);
  const run = VERBS[name];
  if (!run || rival !== undefined) throw dclCondition(run ? 'ABVERB' : 'IVVERB', verb || command.charAt(0));
  return run(process, rest);
}

function runOption(options: Record<string, Verb>, process: DclProcess, text: string): Outcome {
  const { verb, rest } = splitVerb(text.trim());
  return keyword(verb, options)(process, rest);
}

function keyword<Meaning>(typed: string, meanings: Record<string, Meaning>): Meaning {
  if (typed === '') throw dclCondition('INSFPRM');
  const meaning = meanings[expandKeyword(typed, Object.keys(meanings)) ?? ''];
  if (meaning === undefined) throw dclCondition('IVKEYW', typed);
  return meaning;
}

function parameters(rest: string): [string, ...string[]] {
  const { verb: first, parameters: others } = parseCommand(rest);
  if (first === '') throw dclCondition('INSFPRM');
  return [first, ...others];
}

/** Other characteristics are accepted, and change nothing here. */
function setTerminal({ screen }: DclProcess, { name, values }: Qualifier): void {
  const setting = expandKeyword(name, ['WIDTH', 'WRAP', 'NOWRAP', 'ECHO', 'NOECHO']);
  if (setting === 'WIDTH') {
    const width = Number(values[0]);
    if (!Number.isInteger(width) || width < 1 || width > MAX_WIDTH) throw dclCondition('IVVALU', values[0]);
    screen.width = width;
  }
  if (setting?.endsWith('WRAP')) screen.wrapping = setting === 'WRAP';
  if (setting?.endsWith('ECHO')) screen.echoing = setting === 'ECHO';
}

/** Reads the file's lines from the terminal, up to Ctrl-Z. */
function createFile(process: DclProcess, name: string, text: string): Question {
  return {
    prompt: '',
    answer(line) {
      if (text.length > MAX_FILE) throw dclCondition('BUFOVF');
      if (line !== undefined) return createFile(process, name, `${text}${line}\n`);
      process.machine.writeFile(name, text);
      return SUCCESS;
    },
  };
}
