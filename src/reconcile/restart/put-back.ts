/** After a restart: puts back the declared values that it lost, and says which are not in force. */
import type { Finding } from '../../model/report.js';
import type { WriteRecord } from '../apply/results.js';
import { observeAll } from '../observe.js';
import type { Session } from '../port.js';
import { reconcileNode, type ReconcileOptions } from '../reconcile.js';
import type { Gate } from '../rollout/gate.js';
import type { Source } from '../sources/source.js';
import { awaitedBy, includes, Reach, type Part } from './parts.js';
import type { RestartPlan } from './plan.js';
import { placeOfFinding } from './refusals.js';
import { isEnforcedIn, reloadsOf, shows, undeclaredIn } from './reloads.js';

export interface PutBack {
  readonly records: readonly WriteRecord[];
  /** Running values that no config enforces, and that the restart changed. */
  readonly lost: readonly string[];
  /** Values that were not in force before either, and that the restart was not for. */
  readonly waiting: readonly string[];
  readonly failures: readonly string[];
}

const NOT_OURS = 'the restart did not lose it';

export async function putBack(
  part: Part,
  before: RestartPlan,
  source: Source,
  session: Session,
  options: Pick<ReconcileOptions, 'journal' | 'signal' | 'maxDeletes' | 'pause'>,
): Promise<PutBack> {
  const reach = new Reach([part], before.status);
  const gate: Gate = (write) =>
    write.layer === 'active' && reach.has(write.table, write.key) && shows(before.observed, 'active', write)
      ? undefined
      : NOT_OURS;
  // A window that has closed since the stop must not leave the node without its values, and nor must an undo.
  const { result, after, observed } = await reconcileNode(source, session, {
    ...options,
    gate,
    ignoreWindows: true,
    undo: false,
  });
  const active = reach.tables.map((table) => ({ table, layer: 'active' }) as const);
  await observeAll(session, () => active, options.signal, observed);
  const unread = active.flatMap((target) => {
    const read = observed.get(target);
    return read.kind === 'unread' ? [`active ${target.table} cannot be read: ${read.reason}`] : [];
  });

  const counts = (finding: Finding): boolean => {
    if (finding.type === 'Unread') return finding.key !== undefined || finding.layer === 'stored';
    if (finding.type === 'PendingRestart' && !includes(part, awaitedBy(finding))) return false;
    return isEnforcedIn(source.desired, finding) && !finding.waiver;
  };
  const isOld = (finding: Finding): boolean =>
    finding.type !== 'PendingRestart' &&
    before.findings.some((old) => identityOf(old) === identityOf(finding));
  const wrong = after.findings.filter((finding) => reach.covers(finding) && counts(finding));
  const records = result.records.filter(({ message }) => message !== NOT_OURS);
  const unwritten = records.flatMap(({ status, message }) =>
    status === 'done' || status === 'already' ? [] : (message ?? []),
  );
  return {
    records,
    lost:
      unread.length > 0
        ? []
        : undeclaredIn(reloadsOf(reach, before.observed, observed, 'active'), source.desired),
    waiting: wrong.filter(isOld).map((finding) => `${described(finding)}, as before the restart`),
    failures: [
      ...unread,
      ...wrong.filter((each) => !isOld(each)).map(described),
      ...unwritten,
      ...result.reasons.filter((each) => each !== NOT_OURS),
    ],
  };
}

function identityOf(finding: Finding): string {
  return `${finding.type} ${finding.layer} ${placeOfFinding(finding)} ${finding.actual ?? ''}`;
}

function described(finding: Finding): string {
  const { type, layer, actual, desired, message } = finding;
  const place = `${layer} ${placeOfFinding(finding)}`;
  if (type === 'Unread') return `${place} cannot be read: ${message}`;
  return actual !== undefined && desired !== undefined
    ? `${place} is ${actual}, not ${desired}`
    : `${place} is ${actual === undefined ? 'missing' : 'present'}`;
}
