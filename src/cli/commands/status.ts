import type { Command } from 'commander';
import { API_VERSION, type AcmsNode } from '../../model/node.js';
import type { Session } from '../../reconcile/port.js';
import type { StatusItem } from '../../report/status/text.js';
import {
  outputOption,
  withConnection,
  withManifests,
  type ConnectionFlags,
  type ManifestFlags,
} from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly details?: boolean;
  readonly output: 'text' | 'json' | 'yaml';
}

const COLLECTIONS = { table: 'collections', layer: 'active' } as const;

export function define(program: Command, terminal: Terminal): void {
  withConnection(withManifests(program.command('status')))
    .summary('show what runs on each node, and its load')
    .description(
      'Show what runs on each node, with its users, tasks, failures and pool use. ' +
        'Exits with 1 if it could not be learnt what runs; a stopped process is no failure.',
    )
    .option('--details', 'a line for each process and server, as there is when one node is chosen')
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action((flags: Flags) => run(flags, terminal));
}

async function run(flags: Flags, terminal: Terminal): Promise<void> {
  const { loadFleet, openFleet } = await import('../fleet/connect.js');
  const { nodes } = await loadFleet(flags, terminal, { sparesUnpinned: true });
  const open = await openFleet(flags, terminal);
  const items = await open.each(nodes, 'Reading', (node, session) => read(node, session, open.signal));

  terminal.exit(items.some(({ unread }) => Object.keys(unread).length > 0) ? 1 : 0);
  if (flags.output === 'text') {
    const { statusText } = await import('../../report/status/text.js');
    terminal.out(statusText(items, terminal.colors, flags.details ?? items.length === 1));
  } else {
    const list = { apiVersion: API_VERSION, kind: 'AcmsNodeStatusList', items };
    terminal.out((await import('../../report/formats/structured.js')).structured(list, flags.output));
  }
}

async function read(node: AcmsNode, session: Session, signal: AbortSignal): Promise<StatusItem> {
  const { readStatus } = await import('../../reconcile/read-status.js');
  const { collectionsToEnable } = await import('../../report/status/collect.js');
  const metadata = { name: node.name, namespace: node.namespace };
  if (node.spec.suspend)
    return { metadata, skipped: 'Suspended', processes: [], unread: {}, collectionsToEnable: [] };
  const status = await readStatus(session, signal);
  const lacking = collectionsToEnable(status).length > 0;
  const table = lacking ? await session.driver(COLLECTIONS).read(COLLECTIONS, signal) : undefined;
  return {
    metadata,
    ...status,
    collectionsToEnable: collectionsToEnable(status, table?.kind === 'read' ? table.rows : []),
  };
}
