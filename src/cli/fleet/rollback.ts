/** What a rollback says and checks before it plans. */
import { readDropped } from '../../history/dropped.js';
import type { Entry } from '../../history/run.js';
import type { RunToTakeBack } from '../../history/undoable.js';
import { InputError, messageOf } from '../../io/errors.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import { needsAcmscfg } from '../../model/table.js';
import type { OpenFleet } from './connect.js';

type InEffect = ReadonlyMap<AcmsNode, readonly Entry[]>;

export async function rollbackNotes(
  folder: string,
  { run, finishing }: RunToTakeBack,
  inEffect: InEffect,
): Promise<string[]> {
  const later = (await readDropped(folder).catch(() => [])).findLast(({ last }) => last > run.id);
  const revert = run.commit === undefined ? 'revert the change in Git' : `revert commit ${run.commit}`;
  return [
    finishing !== undefined &&
      `the last run, ${finishing}, is a rollback of run ${run.id}, so this one finishes it; to put that change back, name ${finishing}`,
    !run.finished &&
      `run ${run.id} has no end: it was killed or still runs, or its file was cut short; only the writes that it records are taken back`,
    later !== undefined &&
      `retention has dropped runs that came after run ${run.id}, up to ${later.last}, so "acmsctl history" cannot show all that has happened since`,
    inEffect.size === 0 && `run ${run.id} left no change on any node, so there is nothing to take back`,
    inEffect.size > 0 &&
      run.command === 'operator' &&
      `the operator made run ${run.id}, and its next pass will revert this rollback; ${revert} instead, or first set spec.suspend on each AcmsNode; see "Taking a change back" in docs/alerts.md`,
  ].filter((note) => note !== false);
}

/** A missing secret is a fault of the command line, as in the operator's pod, so no node is written to. */
export async function requireCredentials(
  nodes: readonly AcmsNode[],
  inEffect: InEffect,
  { credentials }: OpenFleet,
): Promise<void> {
  for (const node of nodes) {
    const { ssh, rpc, activeVia } = node.spec;
    const stored = inEffect.get(node)?.some(({ write }) => needsAcmscfg(write));
    if (!ssh || !(stored || activeVia === 'ssh' || rpc.tunnel)) continue;
    try {
      await credentials(node);
      if (ssh.jump) await credentials(node, 'jump');
    } catch (error) {
      throw new InputError(
        `nothing was written, because the run cannot be taken back on ${displayName(node)} without SSH: ${messageOf(error)}`,
      );
    }
  }
}
