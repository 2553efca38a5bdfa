import type { Command } from 'commander';
import { InputError } from '../../io/errors.js';
import { displayName } from '../../model/node.js';
import {
  outputOption,
  repeated,
  withConnection,
  withManifests,
  type ConnectionFlags,
  type ManifestFlags,
} from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly table?: readonly string[];
  readonly output: 'text' | 'json' | 'yaml' | 'csv';
}

export function define(program: Command, terminal: Terminal): void {
  withConnection(withManifests(program.command('compare')))
    .summary('show what differs between nodes')
    .description(
      'Read two nodes or more, whatever the configs declare, and show only what differs between them, side by side. ' +
        'Exits with 2 if something differs, and with 1 if something could not be read.',
    )
    .argument('[node...]', 'the nodes to compare; by default all that -l selects')
    .option('--table <table>', 'only this table, named as for get; repeatable; by default all', repeated)
    .addOption(outputOption(['text', 'json', 'yaml', 'csv']))
    .action((names: string[], flags: Flags) => run(names, flags, terminal));
}

async function run(names: readonly string[], flags: Flags, terminal: Terminal): Promise<void> {
  const { tablesNamed } = await import('../../model/catalogue/settings.js');
  const tables = tablesNamed(flags.table ?? ['all']);
  const { named } = await import('../manifests/choose.js');
  const { loadFleet } = await import('../manifests/load.js');
  const { openFleet } = await import('../fleet/connect.js');
  const { hasFailed, readTables } = await import('../fleet/tables.js');
  const formats = await import('../../report/compare/formats.js');
  const nodes = [
    ...new Set(named((await loadFleet(flags, terminal, { sparesUnpinned: true })).nodes, names)),
  ];
  if (nodes.length < 2)
    throw new InputError(
      `a comparison needs two nodes or more, and only ${nodes.map(displayName).join()} is chosen`,
    );

  const comparison = formats.comparisonOf(await readTables(await openFleet(flags, terminal), nodes, tables));
  const { compared, differences } = comparison;
  if (compared.length < 2 || compared.some(hasFailed)) terminal.exit(1);
  else terminal.exit(differences.length > 0 ? 2 : 0);
  if (flags.output === 'text') {
    terminal.out(formats.comparisonText(comparison, terminal.colors));
  } else if (flags.output === 'csv') {
    terminal.out((await import('../../report/formats/csv.js')).csv(formats.comparisonRows(comparison)));
  } else {
    const { structured } = await import('../../report/formats/structured.js');
    terminal.out(structured(formats.comparisonDocument(comparison), flags.output));
  }
}
