/** What a soak asks of a node, alike in the CLI and the operator. */
import type { RolloutPolicy } from '../../model/config.js';
import { isDrift, type Finding } from '../../model/report.js';
import { isRow, settingLabel } from '../../model/rows.js';
import { millisecondsOf } from '../../text/duration.js';
import { sameTarget } from '../observe.js';
import { subjectOf } from '../plan/changes.js';
import type { Write } from '../port.js';

/** In milliseconds; 0 if the policy has none. */
export function soakOf({ soak }: Pick<RolloutPolicy, 'soak'>): number {
  return millisecondsOf(soak ?? '') ?? 0;
}

/** What a later read's findings say against the values that `writes` left. A waived value is not held to. */
export function lapsesOf(writes: readonly Write[], findings: readonly Finding[]): string[] {
  const lapses = findings.flatMap((finding) => {
    const { type, layer, table, key, message } = finding;
    const own = writes.filter((write) => sameTarget(write, finding));
    if (own.length === 0 || (type !== 'Unread' && !isDrift(finding))) return [];
    if (key === undefined) return [`its values could not be read: ${message}`];
    const { row, field } = subjectOf(finding);
    const isOurs = (write: Write): boolean =>
      isRow(table, write, row) && (field === undefined || field in write.values);
    const what = type === 'Unread' ? 'could not be read' : 'is no longer as it was written';
    return own.some(isOurs) ? [`${layer} ${settingLabel(table, key, finding.field)} ${what}`] : [];
  });
  return [...new Set(lapses)];
}
