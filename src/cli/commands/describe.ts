import type { Command } from 'commander';
import { API_VERSION } from '../../model/node.js';
import { TABLE_NAMES } from '../../model/table.js';
import { outputOption } from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags {
  readonly output: 'text' | 'json' | 'yaml';
}

export function define(program: Command, terminal: Terminal): void {
  program
    .command('describe')
    .summary('say what a setting means')
    .description(
      'Offline: what a setting means, its range, default and layers, and what must restart after a change.',
    )
    .argument(
      '[setting...]',
      'a setting such as max_logins or tsc.max_logins, or a table to list its settings',
    )
    .addOption(outputOption(['text', 'json', 'yaml']))
    // A finding names a setting in two words, as "tsc max_logins".
    .action((words: string[], flags: Flags) => run(words.join(' '), flags, terminal));
}

async function run(name: string, { output }: Flags, terminal: Terminal): Promise<void> {
  const { settingsNamed, settingsOf, tablesCalled } = await import('../../model/catalogue/settings.js');
  const { factsOf } = await import('../../report/describe/facts.js');
  const tables = name === '' ? TABLE_NAMES : tablesCalled(name);
  const items = (tables?.flatMap(settingsOf) ?? settingsNamed(name, TABLE_NAMES)).map(factsOf);
  if (output !== 'text') {
    const { structured } = await import('../../report/formats/structured.js');
    terminal.out(structured({ apiVersion: API_VERSION, kind: 'AcmsSettingList', items }, output));
    return;
  }
  const { contentsText, settingsText, tablesText } = await import('../../report/describe/text.js');
  const style = terminal.colors;
  if (name === '') terminal.out(contentsText(style));
  else terminal.out(tables ? tablesText(tables, style) : settingsText(items, style));
}
