/** What keeps a write that fails from being applied and undone over and over. */
import type { NodeResult } from '../../reconcile/apply/results.js';
import { clip, count } from '../../text/words.js';
import { MAX_MESSAGE } from '../resources/conditions.js';
import type { Backoff } from '../resources/status.js';

/** An apply that changes the node and then fails is tried this often for the same specs. */
export const MAX_DISTURBING_ATTEMPTS = 3;
const GROWTH = 4;
const LONGEST_WAIT_MS = 3_600_000;

export function afterFailure(
  result: NodeResult,
  inputs: string,
  before: Backoff | undefined,
  { retryMs, now }: { retryMs: number; now: Date },
): Backoff {
  const attempts = (before?.attempts ?? 0) + 1;
  const disturbed = result.records.some(({ status, undo }) => undo !== undefined || status === 'partial');
  const waitMs = Math.min(retryMs * GROWTH ** attempts, LONGEST_WAIT_MS);
  const givesUp = disturbed && attempts >= MAX_DISTURBING_ATTEMPTS;
  const retryTime = givesUp ? undefined : new Date(now.getTime() + waitMs).toISOString();
  return { inputs, attempts, retryTime, message: clip(describeFailure(result), MAX_MESSAGE / 2) };
}

/** How long until the node may be written to. */
export function waitLeft(backoff: Backoff | undefined, now: Date): number {
  if (!backoff) return 0;
  return backoff.retryTime === undefined
    ? Infinity
    : Math.max(0, Date.parse(backoff.retryTime) - now.getTime());
}

function describeFailure({ records, reasons }: NodeResult): string {
  const notUndone: string[] = [];
  const failures: string[] = [];
  for (const { write, status, message, undo } of records) {
    const what = [write.action, write.layer, write.table, write.key].filter(Boolean).join(' ');
    if (undo?.status === 'failed')
      notUndone.push(`could not undo ${what}: ${undo.message ?? 'no reason given'}`);
    if (!['done', 'already', 'skipped'].includes(status)) failures.push(`${what}: ${message ?? status}`);
  }
  const undone = records.filter(({ undo }) => undo?.status === 'undone').length;
  const causes = failures.length > 0 ? failures : reasons;
  return [...causes, ...notUndone, ...(undone > 0 ? [`${count(undone, 'write')} undone`] : [])].join('; ');
}
