import type { Command } from 'commander';
import { API_VERSION } from '../../model/node.js';
import { MANAGER_TABLES, TABLE_NAMES } from '../../model/table.js';
import {
  outputOption,
  repeated,
  withConnection,
  withManifests,
  type ConnectionFlags,
  type ManifestFlags,
} from '../flags.js';
import { print } from '../terminal/print.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly where?: readonly string[];
  readonly output: 'text' | 'json' | 'yaml' | 'csv';
}

export function define(program: Command, terminal: Terminal): void {
  withConnection(withManifests(program.command('get')))
    .summary("show a node's tables, active beside stored")
    .description(
      "Read the nodes' tables, whatever the configs declare, and show active beside stored with the differences marked. " +
        'Exits with 1 if something could not be read.',
    )
    .argument('[table...]', `any of ${TABLE_NAMES.join(', ')}, system, all; by default the first five`)
    .option(
      '--where <condition>',
      "only the nodes and values that match, such as 'max_logins<30'; repeat it to require more",
      repeated,
    )
    .addOption(outputOption(['text', 'json', 'yaml', 'csv']))
    .action((words: string[], flags: Flags) => run(words, flags, terminal));
}

async function run(words: readonly string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { conditionWords, parseConditions } = await import('../../report/tables/condition.js');
  const { tablesNamed } = await import('../../model/catalogue/settings.js');
  const chosen = tablesNamed(words, ', and name a node with --node');
  const conditions = parseConditions(flags.where ?? [], chosen);
  const asked = [...new Set(conditions.flat().map(({ table }) => table))];
  const tables = [asked, chosen].find((some) => some.length > 0) ?? MANAGER_TABLES;

  const { loadFleet } = await import('../manifests/load.js');
  const { openFleet } = await import('../fleet/connect.js');
  const { hasFailed, readTables } = await import('../fleet/tables.js');
  const { nodes } = await loadFleet(flags, terminal);
  const items = await readTables(await openFleet(flags, terminal), nodes, tables, conditions);

  terminal.exit(items.some(hasFailed) ? 1 : 0);
  if (flags.output === 'text') {
    const { matchSummary, nodeTablesText } = await import('../../report/tables/text.js');
    const question = conditions.map(conditionWords).join(' and ');
    const summary = question === '' ? undefined : matchSummary(items, nodes.length, question);
    terminal.out(nodeTablesText(items, terminal.colors, summary));
  } else if (flags.output === 'csv') {
    print((await import('../../report/tables/csv.js')).nodeTablesCsv(items), terminal);
  } else {
    const list = { apiVersion: API_VERSION, kind: 'AcmsNodeTablesList', items };
    terminal.out((await import('../../report/formats/structured.js')).structured(list, flags.output));
  }
}
