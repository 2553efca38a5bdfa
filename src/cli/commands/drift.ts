import { Option, type Command } from 'commander';
import { InputError } from '../../io/errors.js';
import { displayName } from '../../model/node.js';
import type { DriftReport } from '../../model/report.js';
import { DRIFT_FORMATS, renderDrift, type DriftFormat } from '../../report/drift/formats.js';
import type { SurveyOptions } from '../../report/drift/survey.js';
import {
  outputOption,
  withConnection,
  withManifests,
  type ConnectionFlags,
  type ManifestFlags,
} from '../flags.js';
import { sayIfUnchecked } from '../fleet/unchecked.js';
import { print } from '../terminal/print.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly output: DriftFormat;
  readonly strict?: boolean;
  readonly since?: string;
  readonly from?: string;
}

interface Audit extends Pick<SurveyOptions, 'declares'> {
  readonly all: readonly DriftReport[];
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
    .option('--strict', 'exit with 2 also when a value only waits for a restart')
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
  const passes = isChosen(flags);
  const chosen = ({ metadata }: DriftReport): boolean => passes(metadata);
  // First, so that a bad file is found before any node is contacted.
  const since = flags.since === undefined ? undefined : await saved(flags.since);
  const { all, declares }: Audit =
    flags.from === undefined ? await audit(flags, terminal) : { all: await saved(flags.from, new Date()) };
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

async function saved(file: string, now?: Date): Promise<DriftReport[]> {
  return (await import('../../report/drift/saved.js')).readReports(file, now);
}

async function audit(flags: Flags, terminal: Terminal): Promise<Audit> {
  const { loadFleet, openFleet } = await import('../fleet/connect.js');
  const { isDeclared, reportOf } = await import('../../reconcile/plan/report.js');
  const { auditNode } = await import('../../reconcile/reconcile.js');
  const { fromManifests } = await import('../../reconcile/sources/manifests.js');
  const fleet = await loadFleet(flags, terminal);
  const open = await openFleet(flags, terminal);
  const takenAt = new Date().toISOString().replace(/\.\d+/, '');
  const [commit, plans] = await Promise.all([
    fleet.commit(),
    open.each(fleet.nodes, 'Reading', (node, session) =>
      auditNode(fromManifests(node, fleet.desired(node)), session, open.signal),
    ),
  ]);
  const nodes = new Map(fleet.nodes.map((node) => [displayName(node), node]));
  return {
    all: plans.map((plan) => reportOf(plan, { takenAt, commit })),
    declares(name, finding) {
      const node = nodes.get(name);
      return node !== undefined && isDeclared(finding, fleet.desired(node));
    },
  };
}
