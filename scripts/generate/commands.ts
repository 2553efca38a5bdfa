/** docs/commands.md, from the commands' own definitions. */
import type { Command, Option } from 'commander';
import { createProgram } from '../../src/cli/program.js';
import { processTerminal } from '../../src/cli/terminal/terminal.js';
import { EXAMPLES } from '../../src/cli/words/examples.js';
import { page, prose, table } from './markdown.js';

const INTRODUCTION = `
# Commands

Results go to standard output; progress, questions and logs go to standard error. Only a terminal gets colour,
unless \`FORCE_COLOR\` is set, and \`NO_COLOR\` wins over both. Tables fit a terminal's width, and are never wrapped in a pipe.
Commands, flags and their choices can be typed in capitals. Any invalid document stops a run before the first connection,
but for a node that only lacks its host key: that one is not contacted.

| Exit status | Meaning |
| --- | --- |
| 0 | Done, or in sync. A pending restart alone is 0, or 2 with \`drift --strict\`. |
| 1 | Bad input, a failed or refused write, or a node or layer that could not be read. It wins over 2. |
| 2 | \`plan\` has changes, \`drift\` found drift, or \`compare\` a difference. |

Two more variables fill in reports and the journal: \`ACMSCTL_COMMIT\` names the commit when manifests are piped in, and
\`ACMSCTL_USER\` names the person behind a CI run.`;

/** A flag that this many commands have is described once. */
const SHARED_BY = 3;

/** Two flags are one only if all that we say of them is, their defaults included. */
function signature(option: Option): string {
  return optionRow(option).join(' ');
}

function optionRow(option: Option): string[] {
  const usual: unknown = option.defaultValueDescription ?? option.defaultValue;
  const notes = [
    option.argChoices && `One of ${option.argChoices.map((choice) => `\`${choice}\``).join(', ')}.`,
    (typeof usual === 'string' || typeof usual === 'number') && `Default: \`${usual}\`.`,
    option.envVar && `Or \`${option.envVar}\`.`,
  ];
  return [`\`${option.flags}\``, [sentence(option.description), ...notes].filter(Boolean).join(' ')];
}

function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1).replace(/\.$/, '')}.`;
}

function section(command: Command, name: string, shared: ReadonlyMap<string, Option>): string[] {
  const common = command.options.filter((option) => shared.has(signature(option)));
  const rows = [
    ...command.registeredArguments.map((argument) => [
      `\`${argument.name()}\``,
      sentence(argument.description),
    ]),
    ...command.options.filter((option) => !option.hidden && !common.includes(option)).map(optionRow),
  ];
  return [
    `## ${name}`,
    `\`acmsctl ${name} ${command.usage()}\``,
    prose(command.description()),
    ['```sh', ...(EXAMPLES[name] ?? []), '```'].join('\n'),
    rows.length > 0 ? table(['Argument or flag', 'Meaning'], rows) : '',
    common.length > 0
      ? `[Shared flags](#shared-flags): ${common.map(({ long }) => `\`${long ?? ''}\``).join(', ')}.`
      : '',
    ...command.commands.flatMap((inner) => section(inner, `${name} ${inner.name()}`, shared)),
  ];
}

export function files(): Record<string, string> {
  const { commands } = createProgram(processTerminal());
  const options = commands.flatMap((command) => command.options);
  const often = options.filter(
    (option) => options.filter((other) => signature(other) === signature(option)).length >= SHARED_BY,
  );
  const shared = new Map(
    often.filter(({ long }) => long !== '--output').map((option) => [signature(option), option]),
  );
  return {
    'docs/commands.md': page([
      INTRODUCTION,
      table(
        ['Command', 'Job'],
        commands.map((command) => [
          `[${command.name()}](#${command.name()})`,
          sentence(command.summary() || command.description()),
        ]),
      ),
      '## Shared flags',
      table(['Flag', 'Meaning'], [...shared.values()].map(optionRow)),
      ...commands.flatMap((command) => section(command, command.name(), shared)),
    ]),
  };
}
