/** The surface of the command line. */
import type { Argument, Command, Option } from 'commander';
import { when, type Item, type Traits } from './surface.js';

export function commandItems(command: Command, name = command.name()): Item[] {
  const aliases = command.aliases();
  // Only the first list has the hidden flags, and only the second has --help.
  const options = new Set([...command.options, ...command.createHelp().visibleOptions(command)]);
  return [
    [name, { aliases: aliases.length > 0 ? aliases : undefined }],
    // By position, since an argument's name is never typed.
    ...command.registeredArguments.map((each, index): Item => [`${name} <${index + 1}>`, argument(each)]),
    ...[...options].map((each): Item => [`${name} ${each.long ?? each.flags}`, flag(each)]),
    ...command.commands.flatMap((inner) => commandItems(inner, `${name} ${inner.name()}`)),
  ];
}

function argument(input: Argument): Traits {
  return { required: when(input.required), many: when(input.variadic), ...accepted(input) };
}

function flag(option: Option): Traits {
  return {
    short: option.short === undefined ? undefined : [option.short],
    takes: [takes(option)],
    required: when(option.mandatory),
    ...accepted(option),
    env: option.envVar === undefined ? undefined : [option.envVar],
  };
}

function takes({ required, optional, variadic }: Option): string {
  if (required) return variadic ? 'many' : 'one';
  if (optional) return variadic ? 'any' : 'one-or-none';
  return 'none';
}

function accepted(input: Argument | Option): Traits {
  const usual: unknown = input.defaultValueDescription ?? input.defaultValue;
  const text = typeof usual === 'string' ? usual : JSON.stringify(usual);
  return { values: input.argChoices, default: usual === undefined ? undefined : [text] };
}
