/** What a set of plans comes to, grouped for a reader. The text and Markdown plans both show this. */
import { displayName } from '../model/node.js';
import type { Finding } from '../model/report.js';
import { rowLabel } from '../model/rows.js';
import { count } from '../model/text.js';
import type { NodePlan } from '../reconcile/plan.js';
import type { Write } from '../reconcile/port.js';
import { groupNodes, nodesIn, type NodeGroup } from './node-groups.js';
import { SKIP_REASONS, isDrift, tally, unreadCauses, type Obstacle } from './wording.js';

/** What is left on the nodes when no more is written. */
export interface Remainder {
  readonly unread: readonly NodeGroup<Obstacle>[];
  readonly drift: readonly NodeGroup<readonly Finding[]>[];
  readonly pending: readonly NodeGroup<readonly Finding[]>[];
  readonly skipped: readonly NodeGroup<Obstacle>[];
}

export interface Changes {
  readonly writes: readonly Write[];
  /** What will wait for a restart once the writes are in. */
  readonly waits: readonly Finding[];
}

export interface PlanOutline extends Remainder {
  readonly changes: readonly NodeGroup<Changes>[];
  readonly refused: readonly NodeGroup<Obstacle>[];
  readonly summary: string;
}

function grouped<T>(plans: readonly NodePlan[], valuesOf: (plan: NodePlan) => readonly T[]): NodeGroup<T>[] {
  return groupNodes(
    plans.flatMap((plan) => valuesOf(plan).map((value) => [displayName(plan.node), value] as const)),
  );
}

function isPending({ type }: Finding): boolean {
  return type === 'PendingRestart';
}

export function remainderOf(plans: readonly NodePlan[]): Remainder {
  const having = (wanted: (finding: Finding) => boolean): NodeGroup<Finding[]>[] =>
    grouped(plans, ({ findings }) => (findings.some(wanted) ? [findings.filter(wanted)] : []));
  return {
    unread: grouped(plans, ({ findings }) => unreadCauses(findings)),
    drift: having(isDrift),
    pending: having(isPending),
    skipped: grouped(plans, ({ skipped }) => (skipped ? [{ why: SKIP_REASONS[skipped] }] : [])),
  };
}

function mends(write: Write, { layer, table, key = '', field }: Finding): boolean {
  if (write.layer !== layer || write.table !== table) return false;
  if (write.key === '') return key in write.values;
  if (key !== write.key && key !== rowLabel(table, write)) return false;
  return write.action !== 'set' || (field !== undefined && field in write.values);
}

/** The findings that are shown neither as a write nor as what the writes wait for. */
function unanswered({ findings, writes }: NodePlan): Finding[] {
  if (writes.length === 0) return [...findings];
  return findings.filter(
    (finding) => !isPending(finding) && !(isDrift(finding) && writes.some((write) => mends(write, finding))),
  );
}

export function outlineOf(plans: readonly NodePlan[]): PlanOutline {
  const outline = {
    ...remainderOf(plans.map((plan) => ({ ...plan, findings: unanswered(plan) }))),
    changes: grouped(plans, ({ writes, findings }) =>
      writes.length === 0 ? [] : [{ writes, waits: findings.filter(isPending) }],
    ),
    refused: grouped(plans, ({ refusals }) => refusals.map(({ message }) => ({ why: message }))),
  };
  return { ...outline, summary: summaryOf(plans, outline) };
}

function summaryOf(plans: readonly NodePlan[], outline: Omit<PlanOutline, 'summary'>): string {
  const { changes, refused, unread, drift, pending, skipped } = outline;
  const writes = plans.flatMap((plan) => plan.writes);
  const notes = tally([
    [nodesIn(refused), 'refused'],
    [nodesIn(unread), 'not read in full'],
    [nodesIn(drift), 'with drift that is not mended'],
    [nodesIn(pending), 'waiting for a restart'],
    [nodesIn(skipped), 'skipped'],
    [
      plans.length - nodesIn([...changes, ...refused, ...unread, ...drift, ...pending, ...skipped]),
      'in sync',
    ],
  ]);
  const fleet = count(plans.length, 'node');
  if (writes.length > 0) {
    const actions = (['add', 'set', 'delete'] as const).map(
      (action) => [writes.filter((write) => write.action === action).length, `to ${action}`] as const,
    );
    const total = `Plan: ${count(writes.length, 'write')} on ${nodesIn(changes)} of ${fleet} (${tally(actions)})`;
    return notes === '' ? `${total}.` : `${total}; ${notes}.`;
  }
  let verdict = 'No changes';
  if (drift.length > 0 || nodesIn(skipped) === plans.length) verdict = 'Nothing to write';
  if (refused.length > 0 || unread.length > 0) verdict = 'The plan is incomplete, and has no writes';
  return `${verdict}. ${fleet}${notes === '' ? '' : `: ${notes}`}.`;
}

/** The waits under the restart that ends them: `a restart of ACMS`. */
export function byRestart(waits: readonly Finding[]): [restart: string, waits: Finding[]][] {
  return [...new Set(waits.map(({ restart }) => restart))].map((restart) => [
    restart === undefined ? 'a restart' : `a restart of ${restart}`,
    waits.filter((finding) => finding.restart === restart),
  ]);
}
