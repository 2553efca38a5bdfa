import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../io/errors.js';
import { displayName } from '../../model/node.js';
import { DAY, SECOND, millisecondsOf } from '../../text/duration.js';
import { printable } from '../../text/printable.js';
import { count, someOf } from '../../text/words.js';
import { outputOption, reasonText, withConnection, withManifests } from '../flags.js';
import type { AuditFlags } from '../fleet/audit.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends AuditFlags {
  /** In milliseconds. */
  readonly for: number;
  readonly reason: string;
  readonly name?: string;
  readonly output: 'yaml' | 'json';
}

export function define(program: Command, terminal: Terminal): void {
  const from =
    'take the drift from a saved report, or "kubectl get acmsdriftreports,leases -o json", and contact no node; - is standard input';
  withConnection(withManifests(program.command('waive')))
    .summary('print a waiver for the present drift')
    .description(
      'Audit the nodes, and print an AcmsWaiver that leaves exactly their present drift alone for a while. Nothing is written: ' +
        'save it among the manifests, or pipe it to "kubectl apply -f -". A node that cannot be read is an error.',
    )
    .requiredOption('--for <duration>', 'how long from now, such as 4h or 3d', lifetime)
    .requiredOption('--reason <text>', 'why; every report shows it', reasonText)
    .option('--name <name>', 'of the waiver, such as inc-4711; by default it is made from the time')
    .addOption(new Option('--from <file>', from).conflicts('filename'))
    .addOption(outputOption(['yaml', 'json']))
    .action((flags: Flags) => run(flags, terminal));
}

function lifetime(text: string): number {
  const milliseconds = millisecondsOf(text) ?? 0;
  if (milliseconds >= SECOND && milliseconds <= 366 * DAY) return milliseconds;
  throw new InvalidArgumentError('Use a duration with its unit, from 1s to 366d, such as 30m, 4h or 3d.');
}

async function run(flags: Flags, terminal: Terminal): Promise<void> {
  const { audit } = await import('../fleet/audit.js');
  const { choose } = await import('../manifests/choose.js');
  const { draftWaivers } = await import('../site/draft-waivers.js');
  const { structured } = await import('../../report/formats/structured.js');
  const { gapsOf, omissionOf, skipOf, surveyOf } = await import('../../report/drift/survey.js');
  const items = choose((await audit(flags, terminal)).all, flags, ({ metadata }) => metadata, 'report');

  const unchecked = flags.node !== undefined || items.every(({ report }) => report.skipped);
  const doubts = surveyOf(items).nodes.flatMap((node) => {
    const why =
      node.report?.refusals?.[0] ??
      gapsOf(node)[0]?.why ??
      omissionOf(node) ??
      (unchecked ? skipOf(node) : undefined);
    return why === undefined ? [] : [`${node.name} (${why})`];
  });
  if (doubts.length > 0)
    throw new InputError(
      printable(
        `no waiver is printed, because the drift is not known in full on ${someOf(doubts, 3)}; choose other nodes, or write the waiver by hand`,
      ),
    );

  const { documents, nodes, expires } = draftWaivers(items, {
    ...flags,
    lifetimeMs: flags.for,
    now: new Date(),
  });
  if (documents.length === 0) {
    const already = items.some(({ report }) => report.state === 'Waived')
      ? ' that is not already waived for that long'
      : '';
    terminal.err(
      `No waiver is printed: there is no drift${already} on ${someOf(
        items.map(({ metadata }) => displayName(metadata)),
        3,
      )}.`,
    );
    return;
  }
  terminal.out(
    flags.output === 'yaml'
      ? documents.map((each) => `---\n${structured(each, 'yaml')}`).join('')
      : structured({ apiVersion: 'v1', kind: 'List', items: documents }, 'json'),
  );
  terminal.err(
    `${count(documents.length, 'waiver')} for ${count(nodes, 'node')}, until ${expires}. Nothing is waived until this is among the manifests, or in the cluster.`,
  );
}
