import { expect, it } from 'vitest';
import { createProgram } from '../../../src/cli/program.js';
import { EXAMPLES } from '../../../src/cli/words/examples.js';

function commandsOf(parent, path = []) {
  return parent.commands.flatMap((command) => {
    const words = [...path, command.name()];
    return [[words.join(' '), command], ...commandsOf(command, words)];
  });
}

const NAMES = commandsOf(createProgram({})).map(([name]) => name);

it('each example belongs to a command', () => {
  expect(Object.keys(EXAMPLES).sort()).toEqual(NAMES.toSorted());
});

it.each(NAMES)('the help of %s ends with examples that fit the screen, and that it takes', async (name) => {
  expect(EXAMPLES[name]?.length).toBeGreaterThan(0);
  for (const example of EXAMPLES[name]) {
    const program = createProgram({});
    let [help, ran] = ['', undefined];
    const commands = new Map(commandsOf(program));
    for (const [each, command] of commands) command.exitOverride().action(() => void (ran = each));
    commands
      .get(name)
      .configureOutput({ writeOut: (text) => (help += text) })
      .outputHelp();
    const words = example.split(/ (?:>>?|\|) /)[0].match(/"[^"]*"|'[^']*'|\S+/g);
    await program.exitOverride().parseAsync(
      words.slice(1).map((word) => word.replace(/^["']|["']$/g, '')),
      { from: 'user' },
    );
    expect([words[0], ran, example.length <= 78]).toEqual(['acmsctl', name, true]);
    expect(help).toContain(`\n  ${example}\n`);
  }
});
