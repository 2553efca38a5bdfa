/** The engine as `drift` and `apply` run it, timed until the last node that answers is done. */
import type { ConnectionFlags, ManifestFlags } from '../../src/cli/flags.js';
import { loadFleet, openFleet } from '../../src/cli/fleet/connect.js';
import { processTerminal } from '../../src/cli/terminal/terminal.js';
import { openJournal } from '../../src/history/writer.js';
import type { Desired } from '../../src/model/desired.js';
import type { AcmsNode } from '../../src/model/node.js';
import { DEFAULT_MAX_DELETES as maxDeletes } from '../../src/reconcile/fleet/defaults.js';
import type { Session } from '../../src/reconcile/port.js';
import { auditNode, reconcileNode } from '../../src/reconcile/reconcile.js';
import { OPEN } from '../../src/reconcile/rollout/gate.js';
import { fromManifests } from '../../src/reconcile/sources/manifests.js';
import type { Sample } from '../sampling.js';

export interface Flags extends ManifestFlags, ConnectionFlags {
  readonly silent: number;
}

/** Resolves to whether the node came out as it should. */
type Job = (node: AcmsNode, desired: Desired, session: Session, signal: AbortSignal) => Promise<boolean>;

export const isInSync: Job = async (node, desired, session, signal) => {
  const plan = await auditNode(fromManifests(node, desired), session, signal);
  return plan.targets.length > 0 && plan.findings.length === 0;
};

export function audit(flags: Flags): Promise<Sample> {
  return untilLastLiveNode(flags, isInSync);
}

export function apply(flags: Flags, folder: string): Promise<Sample> {
  const journal = openJournal(folder, { command: 'apply', user: 'bench' });
  return untilLastLiveNode(flags, async (node, desired, session, signal) => {
    const options = { journal, undo: true, maxDeletes, signal, gate: OPEN };
    const { result, after } = await reconcileNode(fromManifests(node, desired), session, options);
    return result.status === 'applied' && after.findings.length === 0;
  }).finally(() => journal.close());
}

async function untilLastLiveNode(flags: Flags, job: Job): Promise<Sample> {
  const terminal = processTerminal();
  const fleet = await loadFleet(flags, terminal);
  const open = await openFleet(flags, terminal);
  const start = performance.now();
  let [done, end] = [0, start];
  await open.each(fleet.nodes, 'Measuring', async (node, session) => {
    if (await job(node, fleet.desired(node), session, open.signal))
      [done, end] = [done + 1, performance.now()];
  });
  const live = fleet.nodes.length - flags.silent;
  if (done !== live) throw new Error(`${done} nodes came out right, and ${live} should have`);
  return { seconds: (end - start) / 1000 };
}
