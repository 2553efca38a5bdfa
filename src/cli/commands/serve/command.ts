/** `acmsctl serve` */
import { Option, type Command } from 'commander';
import { durationOption, listenAddress, repeated, withConnection, withManifests } from '../../flags.js';
import { interruption } from '../../fleet/interruption.js';
import type { Terminal } from '../../terminal/terminal.js';
import { withTraps } from '../../trap-flags.js';
import type { ServeFlags } from './flags.js';

const LOOPBACK = '127.0.0.1:8080';
/** Lower than the other commands', as the operator's is: nobody waits for a round, and memory stays low. */
const CONCURRENCY = 64;
/** These are about an audit of our own. */
const AUDIT_ONLY = ['filename', 'selector', 'node', 'interval', 'trapListen', 'trapCommunityFile'];

export function define(program: Command, terminal: Terminal): void {
  const command = withConnection(withManifests(program.command('serve')))
    .summary('audit continuously, and serve a web page and metrics')
    .description(
      'Audit the nodes again and again, and serve the result: a page at /, the report at /report.json, and /metrics. ' +
        'Nothing is written to a node. The manifests are read again when they change.',
    )
    .addOption(durationOption('--interval', 'between two passes over a node that has no spec.interval', '5m'))
    .option(
      '--history <file>',
      'keeps the history; by default a file in acmsctl/serve under $XDG_STATE_HOME or ~/.local/state',
    )
    .addOption(
      new Option('--listen <address>', 'as [HOST]:PORT; any but loopback needs --token-file')
        .argParser(listenAddress)
        .default(listenAddress(LOOPBACK), LOOPBACK),
    )
    .option('--token-file <file>', 'holds the token that each request must carry')
    .option('--tls-cert <file>', 'serve HTTPS with this certificate, in PEM form')
    .option('--tls-key <file>', "the certificate's key")
    .option('--allow-host <name>', 'another name by which the server is reached; repeatable', repeated);
  withTraps(command)
    .addOption(
      new Option(
        '--from-operator',
        "show the operator's reports and contact no node, by $KUBECONFIG, ~/.kube/config or the pod's service account",
      ).conflicts(AUDIT_ONLY),
    )
    .addOption(
      new Option('--kubeconfig <file>', "show the operator's reports in this cluster").conflicts(AUDIT_ONLY),
    )
    .option('-n, --namespace <name>', "of the operator's reports; by default the pod's or the context's")
    .addOption(
      new Option('-A, --all-namespaces', "the operator's reports in every namespace").conflicts('namespace'),
    )
    .action(async (flags: ServeFlags) => (await import('./run.js')).run(flags, terminal, interruption()));
  command.options.find(({ long }) => long === '--concurrency')?.default(CONCURRENCY);
  command.setOptionValueWithSource('concurrency', CONCURRENCY, 'default');
}
