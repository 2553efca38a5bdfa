import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Imported } from '../../importer/output.js';
import { InputError } from '../../io/errors.js';
import { readText } from '../../io/read-text.js';
import type { Scope } from '../../model/config.js';
import { displayName } from '../../model/node.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import {
  repeated,
  withConnection,
  withManifests,
  type ConnectionFlags,
  type ManifestFlags,
} from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly from?: readonly string[];
  readonly node?: string;
  readonly system?: boolean;
  readonly scope: Scope;
  readonly name: string;
  readonly audit?: boolean;
  readonly defaults?: boolean;
}

export function define(program: Command, terminal: Terminal): void {
  const command = withManifests(program.command('import'))
    .summary('write manifests from live nodes, DCL procedures or saved screens')
    .description(
      'Print AcmsConfigs for what the nodes of -f have now, or for what the files of --from describe. ' +
        'Nothing is written to a node and no file is run. Whatever cannot be imported is reported, and the exit status is then 1.',
    )
    .addOption(
      new Option(
        '--from <file>',
        'a DCL procedure, saved SHOW screens or a filter file, or - for standard input; repeatable; -l then becomes the nodeSelector',
      )
        .argParser(repeated)
        .conflicts(['filename', 'scope']),
    )
    .addOption(
      new Option(
        '--node <name>',
        'with --from: the OpenVMS node to import, where /NODE names several',
      ).conflicts('filename'),
    )
    .option('--system', "also read ACMS's own settings: ACC, TSC, QTI, CP, applications and servers")
    .addOption(
      new Option('--scope <layers>', 'which layers to read; active needs no SSH')
        .choices(['both', 'active', 'stored'])
        .default('both'),
    )
    .option(
      '--name <name>',
      'the name of the shared config, and the start of every other',
      configName,
      'imported',
    )
    .option(
      '--defaults',
      'also declare values at their defaults, and prune, so that any later change is drift',
    )
    .addOption(
      new Option(
        '--audit',
        'give the configs mode: audit, so that nothing is written; implies --defaults',
      ).implies({ defaults: true }),
    );
  withConnection(command).action((flags: Flags) => run(flags, terminal));
}

function configName(text: string): string {
  if (/^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/.test(text)) return text;
  throw new InvalidArgumentError('Use up to 63 lower-case letters, digits and hyphens.');
}

async function run(flags: Flags, terminal: Terminal): Promise<void> {
  if (!flags.from && !flags.filename) {
    throw new InputError(
      'nothing to import; give the AcmsNodes with -f, or a procedure or saved screens with --from',
    );
  }
  const { outputOf, remarkText } = await import('../../importer/output.js');
  const imported = flags.from ? await fromFiles(flags.from, flags) : await fromNodes(flags, terminal);
  const { yaml, configs, remarks, gaps } = outputOf(imported, {
    name: flags.name,
    mode: flags.audit ? 'audit' : 'enforce',
  });
  terminal.out(yaml);
  terminal.err(remarks.map(remarkText).join('\n'));
  const nothing =
    gaps === 0 ? 'Every value is a default, so there is nothing to declare' : 'Nothing was imported';
  const result = configs === 0 ? nothing : `Imported ${count(configs, 'config')} from ${imported.source}`;
  terminal.err(gaps === 0 ? `${result}.` : `${result}. INCOMPLETE: ${count(gaps, 'gap')}, listed above.`);
  terminal.exit(gaps === 0 ? 0 : 1);
}

async function fromFiles(
  paths: readonly string[],
  { selector = [], node, defaults }: Flags,
): Promise<Imported> {
  const { importFiles, MAX_FILE_BYTES } = await import('../../importer/files/index.js');
  const files = [];
  for (const path of new Set(paths)) {
    const text = await readText(path, MAX_FILE_BYTES, { latin1Fallback: true });
    files.push({ name: path === '-' ? 'standard input' : printable(path), text });
  }
  return importFiles(files, { selector, node, defaults });
}

async function fromNodes(flags: Flags, terminal: Terminal): Promise<Imported> {
  const { importNodes, targetsToImport } = await import('../../importer/live.js');
  const { observe } = await import('../../reconcile/observe.js');
  const { loadFleet, selected } = await import('../manifests/load.js');
  const { openFleet } = await import('../fleet/connect.js');

  const fleet = await loadFleet({ filename: flags.filename }, terminal);
  const chosen = selected(fleet.nodes, flags.selector, (node) => node);
  const nodes = chosen.filter(({ spec }) => !spec.suspend);
  if (nodes.length === 0) throw new InputError('every node is suspended, so none was contacted');
  for (const node of chosen.filter(({ spec }) => spec.suspend)) {
    const but = node.spec.cluster ? ', except for what it shares' : '';
    terminal.err(
      `${displayName(node)}: note: it is suspended, so it is not read and no config selects it${but}`,
    );
  }
  if (fleet.configs.length > 0) {
    terminal.err(
      `note: the ${count(fleet.configs.length, 'config')} given with -f played no part; check for overlaps with validate`,
    );
  }

  const options = { system: flags.system ?? false, scope: flags.scope, defaults: flags.defaults };
  const targets = targetsToImport(options);
  const open = await openFleet(flags, terminal);
  const readings = await open.each(nodes, 'Reading', async (node, session) => ({
    node,
    observed: await observe(session, targets, open.signal),
  }));
  return importNodes(readings, fleet.nodes, options);
}
