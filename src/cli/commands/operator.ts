/** `acmsctl operator` */
import { hostname } from 'node:os';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../io/errors.js';
import type { ListenAddress } from '../../io/listen-address.js';
import type { Selector } from '../../model/selector.js';
import type { Settings } from '../../operator/settings.js';
import { spacingFor } from '../../runtime/rate-floor.js';
import {
  durationOption,
  listenAddress,
  positiveNumber,
  withJournal,
  withMaxDeletes,
  withProtocol,
  withSelector,
  type ConnectionFlags,
  type JournalFlags,
} from '../flags.js';
import { journalFolder } from '../fleet/journal.js';
import { OPERATOR_RETENTION, retentionOf, withRetention, type RetentionFlags } from '../retention-flags.js';
import { trapSettings, withTraps, type TrapFlags } from '../trap-flags.js';

interface Flags
  extends
    JournalFlags,
    RetentionFlags,
    TrapFlags,
    Pick<ConnectionFlags, 'idl' | 'aliases' | 'timeout' | 'concurrency'> {
  readonly kubeconfig?: string;
  readonly namespace?: string;
  readonly allNamespaces?: boolean;
  readonly shard?: string;
  readonly selector?: Selector;
  readonly lease: string;
  readonly leaseNamespace?: string;
  readonly leaseDuration: number;
  readonly identity?: string;
  readonly resync: number;
  readonly retryDelay: number;
  readonly settle: number;
  readonly watchTimeout: number;
  readonly maxDeletes: number;
  readonly listen: ListenAddress;
  readonly logLevel: string;
}

/** Lower than the other commands': each pass also writes to the API server. */
const CONCURRENCY = 64;
const LEVELS = ['debug', 'info', 'warn', 'error'];
const MIN_LEASE_MS = 1000;

export function define(program: Command): void {
  const command = program
    .command('operator')
    .summary('run the Kubernetes controller')
    .description('Run the Kubernetes controller, which keeps nodes converged on the resources in a cluster.')
    .option('--kubeconfig <file>', "by default $KUBECONFIG, ~/.kube/config or the pod's service account")
    .option(
      '-n, --namespace <name>',
      "the namespace to watch; by default the pod's or the context's",
      dnsLabel,
    )
    .addOption(new Option('-A, --all-namespaces', 'watch every namespace').conflicts('namespace'))
    .option(
      '--shard <name>',
      'look after only the nodes that --selector picks, under a Lease of their own',
      dnsLabel,
    );
  withSelector(command)
    .option(
      '--lease <name>',
      'the Lease to elect a leader on; the same for every shard',
      dnsLabel,
      'acms-operator',
    )
    .option(
      '--lease-namespace <name>',
      "where the Leases are; by default the pod's or the context's",
      dnsLabel,
    )
    .addOption(durationOption('--lease-duration', 'how long a standby waits for a silent leader', '15s'))
    .option('--identity <name>', 'names this process in the Lease and the journal; by default the host name')
    .option('--concurrency <n>', 'how many nodes are worked on at once', positiveNumber, CONCURRENCY)
    .addOption(
      durationOption(
        '--resync',
        'the longest time between two passes over a node with no spec.interval',
        '5m',
      ),
    )
    .addOption(durationOption('--retry-delay', 'the wait after a first failure; it then grows', '5s'))
    .addOption(
      durationOption('--settle', 'how long changes to resources must pause before they are acted on', '1s'),
    )
    .addOption(
      durationOption('--watch-timeout', 'how often a watch is renewed, which finds a silent one', '1m'),
    );
  withTraps(withRetention(withJournal(withMaxDeletes(withProtocol(command))), OPERATOR_RETENTION))
    .option('--trap-peers <name>', 'a DNS name for all replicas and shards, to which each trap is passed on')
    .addOption(
      new Option('--listen <address>', 'where /healthz, /readyz and /metrics are served, as [HOST]:PORT')
        .argParser(listenAddress)
        .default(listenAddress(':8080'), ':8080'),
    )
    .addOption(
      new Option('--log-level <level>', 'debug shows each call and command').choices(LEVELS).default('info'),
    )
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const { shard, selector, idl, aliases, kubeconfig, listen, logLevel } = flags;
  if ((shard === undefined) !== (selector === undefined)) {
    throw new InputError('--shard and --selector go together, as in --shard east --selector region=east');
  }
  if (flags.leaseDuration < MIN_LEASE_MS) throw new InputError('--lease-duration must be at least 1s');
  const [retention, traps] = [retentionOf(flags), trapSettings(flags)];
  const settings = (home: string): Settings => ({
    namespace: flags.allNamespaces ? undefined : (flags.namespace ?? home),
    shard: shard !== undefined && selector ? { name: shard, selector } : undefined,
    lease: { name: flags.lease, namespace: flags.leaseNamespace ?? home, durationMs: flags.leaseDuration },
    identity: flags.identity ?? hostname(),
    concurrency: flags.concurrency,
    resyncMs: flags.resync,
    retryMs: flags.retryDelay,
    spacingMs: spacingFor({ resyncMs: flags.resync, retryMs: flags.retryDelay }),
    settleMs: flags.settle,
    watchMs: flags.watchTimeout,
    maxDeletes: flags.maxDeletes,
  });

  // A second signal finds no listener, and ends the process at once.
  const stopping = new AbortController();
  const stop = (): void => {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    stopping.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  const { runOperator } = await import('../../operator/start.js');
  const journal = journalFolder(flags);
  await runOperator(
    {
      settings,
      kubeconfig,
      protocol: { idl, aliases },
      timeoutMs: flags.timeout,
      journal,
      retention,
      traps,
      listen,
      logLevel,
    },
    stopping.signal,
  );
}

function dnsLabel(text: string): string {
  if (/^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$/.test(text)) return text;
  throw new InvalidArgumentError('Use up to 63 lower-case letters, digits and inner hyphens.');
}
