/** The connection flags to a way of running work on nodes. */
import { readFileSync } from 'node:fs';
import { PasswordTrials } from '../../dcl/password-trials.js';
import { connector } from '../../drivers/connect.js';
import type { CredentialSource } from '../../drivers/credentials.js';
import { loadProtocol, type Protocol } from '../../drivers/rpc/index.js';
import { secretsFolder } from '../../drivers/secrets-folder.js';
import { SILENT_LOG, type Log } from '../../io/log.js';
import type { AcmsNode } from '../../model/node.js';
import { Pacer } from '../../reconcile/fleet/pacer.js';
import { HeldSessions, eachNode } from '../../reconcile/fleet/sessions.js';
import type { Session } from '../../reconcile/port.js';
import type { ConnectionFlags } from '../flags.js';
import { tuneForFleet } from '../launcher/tuning.js';
import type { Terminal } from '../terminal/terminal.js';
import { interruption } from './interruption.js';
import { pinnedOnly } from './unpinned.js';

export { loadFleet, type Fleet } from '../manifests/load.js';

export interface OpenFleet {
  readonly sessions: HeldSessions;
  /** The most nodes to work on at once. */
  readonly concurrency: number;
  readonly protocol: Protocol;
  readonly credentials: CredentialSource;
  readonly trials: PasswordTrials;
  readonly log: Log;
  /** Aborted by Ctrl-C or SIGTERM. */
  readonly signal: AbortSignal;
  /** Runs `work` on the nodes side by side, showing progress. Results are in the order of `nodes`. */
  readonly each: <T>(
    nodes: readonly AcmsNode[],
    label: string,
    work: (node: AcmsNode, session: Session) => Promise<T>,
  ) => Promise<T[]>;
}

interface OpenOptions {
  /** The command only reads, and runs until it is stopped. So a signal is no failure, and secrets may change meanwhile. */
  readonly endless?: boolean;
  /** Says what the first Ctrl-C means, where that is more than that no further write is sent. */
  readonly onStop?: () => void;
  /** A node of a saved plan or a past run, as it is declared today. A key that was taken out since is not trusted. */
  readonly present?: (node: AcmsNode) => AcmsNode;
}

export async function openFleet(
  flags: ConnectionFlags,
  terminal: Terminal,
  {
    endless = false,
    present = (node) => node,
    onStop = () => terminal.err('Stopping: no further write is sent.'),
  }: OpenOptions = {},
): Promise<OpenFleet> {
  const protocol = await loadProtocol({ idl: flags.idl, aliases: flags.aliases });
  const log = flags.verbose ? (await import('../terminal/verbose-log.js')).verboseLog(terminal) : SILENT_LOG;
  const secrets = (): CredentialSource => secretsFolder(flags.secrets, process.env.SSH_AUTH_SOCK);
  const credentials: CredentialSource = endless ? (node, owner) => secrets()(node, owner) : secrets();
  const concurrency = Math.min(flags.concurrency, nodesThatFit());
  const trials = new PasswordTrials();
  const sessions = new HeldSessions(
    pinnedOnly(connector({ protocol, credentials, timeoutMs: flags.timeout, log, trials }), present),
    concurrency,
  );
  const { connect } = sessions;
  const pacer = new Pacer(concurrency);
  return {
    sessions,
    concurrency,
    protocol,
    credentials,
    trials,
    log,
    signal: interruption(() => {
      if (endless) return;
      onStop();
      terminal.exit(1);
    }),
    async each(nodes, label, work) {
      tuneForFleet(nodes.length);
      const progress = terminal.progress(label, nodes.length);
      return eachNode(nodes, { connect, pacer }, (node, session) =>
        work(node, session).finally(() => progress.tick()),
      ).finally(() => progress.done());
    },
  };
}

/** A node at work has up to three sockets, one held for later has two, and Node needs some files itself. */
function nodesThatFit(): number {
  try {
    const limit = /^Max open files\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1];
    return limit === undefined ? Infinity : Math.max(1, Math.floor((Number(limit) - 48) / 5));
  } catch {
    return Infinity; // Not Linux. Node has already raised the limit as far as it goes.
  }
}
