import { InvalidArgumentError, Option, type Command } from 'commander';
import { repeated, withConnection, withManifests } from '../flags.js';
import type { ImportFlags } from '../site/import.js';
import type { Terminal } from '../terminal/terminal.js';

export function define(program: Command, terminal: Terminal): void {
  const command = withManifests(program.command('import'))
    .summary('write manifests from live nodes, DCL procedures or saved screens')
    .description(
      'Write AcmsConfigs for what the nodes have now, or for what the files of --from describe. Where .acmsctl.yaml ' +
        'gives the nodes, they are saved beside them, and otherwise printed. ' +
        'Nothing is written to a node and no file is run. Whatever cannot be imported is reported, and the exit status is then 1.',
    )
    .addOption(
      new Option(
        '--from <file>',
        'a DCL procedure, saved SHOW screens or a filter file, or - for standard input; repeatable; -l then becomes the nodeSelector, and --node picks among the OpenVMS nodes that /NODE names',
      )
        .argParser(repeated)
        .conflicts(['filename', 'scope']),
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
    )
    .option('--out <file>', 'save the configs in this file, or print them with -')
    .option('--replace', 'replace the file if it is already there');
  withConnection(command).action(async (flags: ImportFlags) => {
    const inSite = command.getOptionValueSource('filename') === 'config';
    await (await import('../site/import.js')).runImport(flags, inSite, terminal);
  });
}

function configName(text: string): string {
  if (/^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/.test(text)) return text;
  throw new InvalidArgumentError('Use up to 63 lower-case letters, digits and hyphens.');
}
