/** One simulated node whose clock the test moves, and a session for reading its status and its logs. */
import { onTestFinished } from 'vitest';
import { connector } from '../../src/drivers/connect.js';
import { loadProtocol } from '../../src/drivers/rpc/index.js';
import { SILENT_LOG } from '../../src/io/log.js';
import { readStatus } from '../../src/reconcile/read-status.js';
import { SITE_IDL, startNodes } from './fleet.js';

export const signal = new AbortController().signal;
export const START = Date.UTC(2027, 0, 5, 9);

export const WAYS = [
  ['RPC', { ssh: false }],
  ["RPC with a site's IDL", { ssh: false, idl: SITE_IDL }],
  ['ACMSMGR', { activeVia: 'ssh' }],
  [
    'ACMSMGR on a messy terminal',
    { activeVia: 'ssh', ssh: { quirks: { banner: true, nuls: true, narrow: true } } },
  ],
] as const;

/** The text of the site's IDL, without what only `status` and `logs` need. */
export const withoutLiveLines = (text: string) => text.replace(/^.*\/\* live \*\/\r?\n/gm, '');

export function collectAll(node) {
  node.byHand.active.addCollection({ entity: '*', name: '*', class: '*' }, { coll_state: 'enabled' });
}

export async function monitored(options = {}, files = { idl: options.idl }) {
  const clock = { time: START };
  const fleet = await startNodes(1, { ...options, node: { now: () => clock.time, ...options.node } });
  const served = fleet.nodes[0];
  const protocol = await loadProtocol(files);
  const connect = connector({ protocol, credentials: fleet.credentials, timeoutMs: 30_000, log: SILENT_LOG });
  const session = connect(served.acmsNode);
  onTestFinished(() => session.close());
  return { served, node: served.node, clock, session, status: () => readStatus(session, signal) };
}
