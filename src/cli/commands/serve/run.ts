/** The flags of `serve` to the running server. */
import { join, resolve } from 'node:path';
import { digest } from '../../../data/digest.js';
import { InputError, messageOf } from '../../../io/errors.js';
import type { Log, LogFields } from '../../../io/log.js';
import { systemClock, type Clock } from '../../../runtime/clock.js';
import { keepHeapSmall } from '../../../runtime/heap.js';
import type { ManifestSource } from '../../../serve/audit/manifests.js';
import { serve } from '../../../serve/serve.js';
import type { OpenSource } from '../../../serve/source.js';
import { SECOND } from '../../../text/duration.js';
import { printable } from '../../../text/printable.js';
import { count } from '../../../text/words.js';
import { stateFolder } from '../../state-folder.js';
import type { Terminal } from '../../terminal/terminal.js';
import { trapSettings } from '../../trap-flags.js';
import type { ServeFlags } from './flags.js';

export async function run(
  flags: ServeFlags,
  terminal: Terminal,
  stop: AbortSignal,
  clock: Clock = systemClock,
): Promise<void> {
  const { listen: address, tokenFile, tlsCert, tlsKey, allowHost: allowedHosts } = flags;
  const fromOperator = flags.fromOperator === true || flags.kubeconfig !== undefined;
  if (!fromOperator && (flags.namespace ?? flags.allNamespaces) !== undefined)
    throw new InputError(
      "-n and -A choose among the operator's reports; add --kubeconfig or --from-operator",
    );
  if (flags.interval < SECOND) throw new InputError('--interval must be at least 1s');
  if (flags.history === '' || flags.history === '-')
    throw new InputError('--history needs the name of a file');

  keepHeapSmall();
  const historyFile = flags.history ?? usualHistoryFile(flags, fromOperator);
  const log = lineLog(terminal);
  await serve(
    {
      listen: { address, tokenFile, tlsCert, tlsKey, allowedHosts },
      historyFile,
      source: fromOperator ? operatorSource(flags) : auditSource(flags, terminal),
      clock,
      log,
      onReady(url, nodes) {
        log.info(`The history is kept in ${historyFile}`);
        terminal.out(`ready: ${count(nodes, 'node')} at ${url}`);
      },
    },
    stop,
  );
}

function rootsOf({ filename = [], kustomize = [] }: ServeFlags): string[] {
  return [...filename, ...kustomize];
}

/** Each fleet has its own, so that two servers of one user do not write over each other. */
function usualHistoryFile(flags: ServeFlags, fromOperator: boolean): string {
  const { selector, node, kubeconfig = process.env.KUBECONFIG, namespace, allNamespaces } = flags;
  const fleet = fromOperator
    ? { kubeconfig: kubeconfig && resolve(kubeconfig), namespace, allNamespaces }
    : { roots: rootsOf(flags).map((root) => resolve(root)), selector, node };
  return join(stateFolder('serve'), `${digest(fleet)}.json`);
}

function operatorSource(flags: ServeFlags): OpenSource {
  return async (context) => (await import('../../../serve/cluster/source.js')).openCluster(flags, context);
}

function auditSource(flags: ServeFlags, terminal: Terminal): OpenSource {
  const traps = trapSettings(flags);
  return async (context) => {
    const { loadFleet, openFleet } = await import('../../fleet/connect.js');
    const { openAudit } = await import('../../../serve/audit/source.js');
    const { sessions, concurrency } = await openFleet(flags, terminal, { endless: true });
    const manifests: ManifestSource = {
      roots: rootsOf(flags),
      async load(onRead) {
        const problems: string[] = [];
        const err = (text: string): void => void problems.push(...text.split('\n').filter(Boolean));
        return loadFleet(flags, { ...terminal, err }, { onRead, sparesUnpinned: true }).catch(
          (error: unknown) => {
            // After the start, the audit goes on.
            const summary = messageOf(error).replace(', so no node was contacted', '');
            throw new InputError([summary, ...problems].join('\n'));
          },
        );
      },
    };
    const { connect } = sessions;
    return openAudit({ manifests, connect, concurrency, intervalMs: flags.interval, traps }, context);
  };
}

/** Plain lines with no time: a terminal has a reader, and a service's log adds its own. */
function lineLog(terminal: Terminal): Log {
  const at =
    (prefix: string) =>
    (message: string, fields: LogFields = {}): void => {
      const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
      terminal.err(printable(prefix + message + details.join('')));
    };
  return { debug: () => undefined, info: at(''), warn: at('warning: '), error: at('error: ') };
}
