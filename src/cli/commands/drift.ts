import { Option, type Command } from 'commander';
import { InputError } from '../../io/errors.js';
import type { DriftReport } from '../../model/report.js';
import { DRIFT_FORMATS, renderDrift, type DriftFormat } from '../../report/drift/formats.js';
import { outputOption, withConnection, withManifests } from '../flags.js';
import type { AuditFlags } from '../fleet/audit.js';
import { sayIfUnchecked } from '../fleet/unchecked.js';
import { print } from '../terminal/print.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends AuditFlags {
  readonly output: DriftFormat;
  readonly strict?: boolean;
  readonly since?: string;
}

export function define(program: Command, terminal: Terminal): void {
  const from =
    'render a saved report, or "kubectl get acmsdriftreports,leases -o json", and contact no node; - is standard input';
  withConnection(withManifests(program.command('drift')))
    .summary('report how the nodes differ from the manifests')
    .description(
      'Audit the nodes: findings for each node and layer, and what each means. Nothing is written. ' +
        'Exits with 2 if a node has drifted, and with 1 if one was refused or could not be read, or if nothing was checked.',
    )
    .addOption(outputOption(DRIFT_FORMATS))
    .option('--strict', 'exit with 2 also when a value only waits for a restart, or is waived')
    .option('--since <file>', 'compare with an older saved report: what is new, unchanged and mended')
    .addOption(new Option('--from <file>', from).conflicts('filename'))
    .action((flags: Flags) => run(flags, terminal));
}

async function run(flags: Flags, terminal: Terminal): Promise<void> {
  const { exitStatusOf, surveyOf } = await import('../../report/drift/survey.js');
  if (flags.since === '-' && (flags.from === '-' || flags.filename?.includes('-'))) {
    throw new InputError('standard input can be read only once; give --since a file');
  }
  const { choose, isChosen } = await import('../manifests/choose.js');
  const { audit, savedReports } = await import('../fleet/audit.js');
  const passes = isChosen(flags);
  const chosen = ({ metadata }: DriftReport): boolean => passes(metadata);
  // First, so that a bad file is found before any node is contacted.
  const since = flags.since === undefined ? undefined : await savedReports(flags.since);
  const { all, declares } = await audit(flags, terminal);
  const items = choose(all, flags, ({ metadata }) => metadata, 'report');

  if (since && flags.from !== undefined) {
    const { checkOrder } = await import('../../report/drift/order.js');
    terminal.err(checkOrder(items, since).join('\n'));
  }

  const survey = surveyOf(items, { strict: flags.strict, since, expected: chosen, declares });
  terminal.exit(exitStatusOf(survey));
  print(await renderDrift(survey, flags.output, terminal.colors), terminal);
  sayIfUnchecked(
    items.map(({ report }) => report),
    terminal,
  );
}
