/** OpenVMS people type in capitals, and with qualifiers. The first is understood, and the second explained. */
import type { Command, Option } from 'commander';
import { InputError } from '../../io/errors.js';

/** A command line as far as it goes. */
export interface Reading {
  /** Commands, flags and their choices as we spell them. Any other word is as it was typed. */
  readonly words: readonly string[];
  readonly command: Command;
  readonly operands: readonly string[];
  /** The flag that still waits for its value. */
  readonly pending?: Option;
}

/** Operands that can begin with a slash. */
const FREE_TEXT = /dir|folder|file|path|commands|setting|text|messages/;
const QUALIFIER = /^\/([a-z_-]+)(?:[=:]([^/]+)|$|\/)/i;

/** Throws an InputError for a DCL qualifier, or a flag that a word processor has spoilt. */
export function readWords(program: Command, typed: readonly string[]): Reading {
  const [words, operands]: [string[], string[]] = [[], []];
  let [command, inCapitals] = [program, false];
  let pending: Option | undefined;
  for (const [index, word] of typed.entries()) {
    if (pending) {
      words.push(valueFor(pending, word));
      pending = undefined;
    } else if (word === '--') {
      return { words: [...words, ...typed.slice(index)], command, operands };
    } else if (/^-./.test(word)) {
      const [, flag = '', sign = '', value = ''] =
        /^(--[^=]*)(=?)(.*)$/s.exec(word) ?? /^(-.)()(.*)$/s.exec(word) ?? [];
      const option = optionCalled(command, flag, inCapitals);
      const spelt = (flag.startsWith('--') ? option?.long : option?.short) ?? flag;
      words.push(spelt + sign + valueFor(option, value));
      if (flag === word && option?.required) pending = option;
    } else if (/^[\u2010-\u2015\u2212]/.test(word)) {
      throw new InputError(
        `${word} starts with a long dash, as word processors make them; type - or -- instead`,
      );
    } else if (command.commands.length > 0 && operands.length === 0) {
      const [verb = '', qualifier] = word.split(/(?=\/)/);
      const inner = command.commands.find((each) => each.name() === verb.toLowerCase());
      if (inner && qualifier) refuseQualifier(inner, qualifier);
      if (!inner) refuseQualifier(command, word);
      // An unknown command is put in lower case too, so that the nearest one is found for it.
      words.push(word.toLowerCase());
      if (inner) [command, inCapitals] = [inner, verb === verb.toUpperCase()];
    } else {
      const { registeredArguments: wanted } = command;
      const argument = wanted[operands.length] ?? (wanted.at(-1)?.variadic ? wanted.at(-1) : undefined);
      // Only a node's name can have a slash inside, after its namespace.
      const qualifier = argument?.name() === 'table' ? word.replace(/^\w+/, '') : word;
      if (!FREE_TEXT.test(argument?.name() ?? '')) refuseQualifier(command, qualifier);
      operands.push(word);
      words.push(argument?.name() === 'run' ? word.toLowerCase() : choice(word, argument?.argChoices));
    }
  }
  return { words, command, operands, pending };
}

function valueFor(option: Option | undefined, word: string): string {
  return option?.flags.endsWith('<duration>') ? word.toLowerCase() : choice(word, option?.argChoices);
}

function choice(word: string, choices: readonly string[] = []): string {
  return choices.find((each) => each.toLowerCase() === word.toLowerCase()) ?? word;
}

export function optionsOf(command: Command): Option[] {
  return command.createHelp().visibleOptions(command);
}

function optionCalled(command: Command, flag: string, inCapitals: boolean): Option | undefined {
  const options = [...command.options, ...optionsOf(command)];
  const exact = options.find(({ short, long }) => flag === short || flag === long);
  // -V is the version, unless the whole line is in capitals: "DRIFT -V" must not exit with 0, having checked nothing.
  if (exact || (flag === '-V' && !inCapitals)) return exact;
  const plain = flag.toLowerCase().replaceAll('_', '-');
  return options.find(({ short, long }) => plain === short || plain === long);
}

/** A qualifier is not translated: `/out` could as well be a folder, and a guess must not start a write. */
function refuseQualifier(command: Command, word: string): void {
  const [, name, value] = QUALIFIER.exec(word) ?? [];
  if (name === undefined) return;
  const wanted = name.toLowerCase().replace(/[_-]/g, '');
  const fitting = optionsOf(command).filter(({ long = '' }) => long.replaceAll('-', '').startsWith(wanted));
  const option = fitting.find(({ long = '' }) => long.replaceAll('-', '') === wanted) ?? fitting[0];
  // Any other word with a slash is more likely a path that lacks its -f.
  if (option === undefined && name !== name.toUpperCase()) return;
  const given = option?.required ? ` ${choice(value ?? 'VALUE', option.argChoices)}` : '';
  const advice = option ? `write ${option.long ?? ''}${given}` : '--help lists them';
  throw new InputError(`${word} looks like a DCL qualifier, but acmsctl takes flags; ${advice}`);
}
