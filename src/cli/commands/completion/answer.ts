/** The ways to go on from a half-typed line, found in the commands' own definitions. */
import type { Argument, Command, Option } from 'commander';
import { InputError } from '../../../io/errors.js';
import { findSettings } from '../../../manifests/site.js';
import { TABLE_CHOICES, settingNames } from '../../../model/catalogue/settings.js';
import { displayName } from '../../../model/node.js';
import { TABLE_NAMES } from '../../../model/table.js';
import { optionsOf, readWords } from '../../words/spelling.js';
import { FILES, type Shell } from './scripts.js';

interface Candidate {
  readonly word: string;
  readonly meaning?: string;
}

/** What the word under the cursor can be. */
type Kind = readonly Candidate[] | 'files' | 'nodes';

export async function answer(program: Command, shell: Shell, line: string): Promise<string> {
  const words = split(line).slice(1);
  const last = words.pop() ?? '';
  const [, flag, value] = /^(--[^=]+)=(.*)$/s.exec(last) ?? [];
  const [before, typed] = flag === undefined ? [words, last] : [[...words, flag], value ?? ''];
  try {
    const reading = readWords(program, before);
    const kind = reading.pending
      ? kindOfValue(reading.pending)
      : kindOfWord(reading.command, reading.operands, typed);
    if (kind === 'files') return FILES;
    const all = kind === 'nodes' ? await nodeNames(reading.command, reading.words) : kind;
    // Of the three, only fish takes the flag and its value for one word.
    const lead = shell === 'fish' && flag !== undefined ? `${flag}=` : '';
    return all
      .filter(({ word }) => word.toLowerCase().startsWith(typed.toLowerCase()))
      .map(({ word, meaning }) => {
        if (shell === 'bash' || meaning === undefined) return lead + word;
        return lead + word + (shell === 'zsh' ? ':' : '\t') + meaning;
      })
      .join('\n');
  } catch (error) {
    // The command will say what is wrong, once it is run.
    if (error instanceof InputError) return '';
    throw error;
  }
}

/** Words without their quotes. The last is the one under the cursor, and may be empty or lack its closing quote. */
function split(line: string): string[] {
  const words = `${line}\0`.match(/(?:"[^"]*"?|'[^']*'?|\\.?|[^\s"'\\])+/gs) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"?|'([^']*)'?|\\(.?)/gs, '$1$2$3').replace('\0', ''));
}

function kindOfWord(command: Command, operands: readonly string[], typed: string): Kind {
  const flags = optionsOf(command).map(({ long = '', description }) => ({
    word: long,
    meaning: description,
  }));
  if (typed.startsWith('-')) return flags;
  if (command.commands.length > 0)
    return command.commands.map((each) => ({
      word: each.name(),
      meaning: each.summary() || each.description(),
    }));
  const { registeredArguments: wanted } = command;
  const argument = wanted[operands.length] ?? wanted.findLast(({ variadic }) => variadic);
  return argument ? kindOf(argument, argument.name()) : flags;
}

function kindOfValue(option: Option): Kind {
  const placeholder = /<(.*)>/.exec(option.flags)?.[1] ?? '';
  return kindOf(option, option.long === '--node' ? 'node' : placeholder);
}

/** `name` is what the help calls the value. */
function kindOf({ argChoices }: Argument | Option, name: string): Kind {
  if (/file|dir|path/.test(name)) return 'files';
  if (name === 'node') return 'nodes';
  const known = new Map([
    ['table', [...TABLE_CHOICES.keys()]],
    ['setting', [...TABLE_NAMES, ...settingNames()]],
    ['condition', settingNames()],
    ['run', ['last']],
  ]);
  return (argChoices ?? known.get(name) ?? []).map((word) => ({ word }));
}

/** From the manifests that the line names so far, or else the site's. A kustomization would start a program. */
async function nodeNames(command: Command, words: readonly string[]): Promise<Candidate[]> {
  if (!command.options.some(({ long }) => long === '--filename')) return [];
  const given = words
    .flatMap((word) => word.split(/(?<=^--filename)=/))
    .filter((_, index, all) => ['-f', '--filename'].includes(all[index - 1] ?? ''));
  const site = given.length === 0 ? findSettings('.') : undefined;
  const { readSettings } = await import('../../../manifests/settings.js');
  const { loadManifests } = await import('../../../manifests/load.js');
  const paths = site === undefined ? given : ((await readSettings(site)).filename ?? []);
  // Standard input is the keyboard here.
  const { nodes } = await loadManifests(
    paths.filter((path) => path !== '-'),
    { unpinned: true },
  );
  return nodes.map((node) => ({ word: displayName(node) }));
}
