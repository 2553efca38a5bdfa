/** Names that users, the chart and dashboards rely on. */
import { GROUP } from '../../model/node.js';

/** On an AcmsNode or AcmsConfig: each new value asks for a pass now, and ends any back-off. */
export const RECONCILE_ANNOTATION = `${GROUP}/reconcile-at`;
/** On an AcmsConfig: each new value resumes a halted rollout. */
export const RESUME_ANNOTATION = `${GROUP}/resume-rollout`;
/** On an AcmsNode: each new value lets through what is held after a deletion or a change of labels. */
export const RELEASE_ANNOTATION = `${GROUP}/release-hold`;
/** On an AcmsConfig: the Git commit that it came from, for the journal. */
export const COMMIT_ANNOTATION = `${GROUP}/commit`;
/** On an AcmsDriftReport: the shard that keeps it. */
export const SHARD_LABEL = `${GROUP}/shard`;

/** On the Lease that has no shard in its name: its holder, if that is a shard and so claims no node through it. */
export const COORDINATOR_ANNOTATION = `${GROUP}/coordinator`;

/** The Lease of a shard. The Lease `base` itself belongs to whoever writes the status of configs. */
export function leaseName(base: string, shard: string | undefined): string {
  return shard === undefined ? base : `${base}-${shard}`;
}
