/** What a set of plans comes to, grouped for a reader. The text and Markdown plans both show this. */
import { TABLES } from '../../model/catalogue/index.js';
import { isDrift, isWaived, type Finding } from '../../model/report.js';
import { fieldOf } from '../../model/table.js';
import { changesOf } from '../../reconcile/plan/changes.js';
import { heldBy, openWrites } from '../../reconcile/plan/held.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import { distinctWrites } from '../../reconcile/plan/shared.js';
import type { Write } from '../../reconcile/port.js';
import { count } from '../../text/words.js';
import { groupNodes, nodesIn, unlessEmpty, type NodeGroup } from '../findings/node-groups.js';
import { SKIP_REASONS, settingOf, tally, unreadCauses, type Obstacle } from '../findings/wording.js';

/** What is left on the nodes when no more is written. */
export interface Remainder {
  readonly unread: readonly NodeGroup<Obstacle>[];
  readonly drift: readonly NodeGroup<readonly Finding[]>[];
  readonly waived: readonly NodeGroup<readonly Finding[]>[];
  readonly pending: readonly NodeGroup<readonly Finding[]>[];
  readonly skipped: readonly NodeGroup<Obstacle>[];
}

export type Wait = Pick<Finding, 'table' | 'key' | 'field' | 'restart' | 'actual' | 'desired'>;

export interface Changes {
  readonly writes: readonly Write[];
  /** For each write, why it would not be sent now. */
  readonly held: readonly (readonly string[])[];
  /** What will wait for a restart once the writes are in. */
  readonly waits: readonly Wait[];
}

export interface PlanOutline extends Remainder {
  readonly changes: readonly NodeGroup<Changes>[];
  readonly refused: readonly NodeGroup<Obstacle>[];
  readonly summary: string;
}

function grouped<T>(plans: readonly NodePlan[], valuesOf: (plan: NodePlan) => readonly T[]): NodeGroup<T>[] {
  return groupNodes(plans, ({ node }) => node, valuesOf);
}

/** Whether a restart is all that it lacks. It is not while the stored value is wrong too. */
function waitsAmong(findings: readonly Finding[]): (finding: Finding) => boolean {
  const wrong = new Set(
    findings.filter((each) => (isDrift(each) || isWaived(each)) && each.layer === 'stored').map(settingOf),
  );
  return (finding) => finding.type === 'PendingRestart' && !finding.waiver && !wrong.has(settingOf(finding));
}

function split(findings: readonly Finding[]): { waits: Finding[]; drift: Finding[]; waived: Finding[] } {
  const waits = waitsAmong(findings);
  const excused = new Set(
    findings.filter((each) => isWaived(each) && each.layer === 'stored').map(settingOf),
  );
  const isExcused = (each: Finding): boolean =>
    each.waiver !== undefined || (each.type === 'PendingRestart' && excused.has(settingOf(each)));
  const drift = findings.filter(
    (each) => isDrift(each) || (each.type === 'PendingRestart' && !waits(each) && !isExcused(each)),
  );
  return { waits: findings.filter(waits), drift, waived: findings.filter(isExcused) };
}

export function remainderOf(plans: readonly NodePlan[]): Remainder {
  return {
    unread: grouped(plans, ({ findings }) => unreadCauses(findings)),
    drift: grouped(plans, ({ findings }) => unlessEmpty(split(findings).drift)),
    waived: grouped(plans, ({ findings }) => unlessEmpty(split(findings).waived)),
    pending: grouped(plans, ({ findings }) => unlessEmpty(split(findings).waits)),
    skipped: grouped(plans, ({ skipped }) => (skipped ? [{ why: SKIP_REASONS[skipped] }] : [])),
  };
}

/** The findings that the plan's writes leave standing. */
function unfixed({ findings, writes }: NodePlan): Finding[] {
  const written = new Set(
    writes.flatMap((write) =>
      changesOf(write).map((change) => `${write.layer} ${settingOf({ ...write, ...change })}`),
    ),
  );
  return findings.filter(
    (finding) => !isDrift(finding) || !written.has(`${finding.layer} ${settingOf(finding)}`),
  );
}

/** Stored writes to a table whose active layer is not managed. No finding says that they wait. */
function storedOnly({ writes, targets, findings }: NodePlan): Wait[] {
  const running = new Set(targets.filter(({ layer }) => layer === 'active').map(({ table }) => table));
  return writes
    .filter(({ layer, table }) => layer === 'stored' && !running.has(table))
    .flatMap((write) =>
      changesOf(write).map(({ key, field }) => {
        const table = TABLES[write.table];
        return {
          table: table.name,
          key,
          field,
          restart: fieldOf(table, field ?? key)?.restart ?? table.restart,
        };
      }),
    )
    .filter(
      (wait) =>
        !findings.some((each) => each.type === 'PendingRestart' && settingOf(each) === settingOf(wait)),
    );
}

export function outlineOf(plans: readonly NodePlan[]): PlanOutline {
  const after = plans.map((plan) => ({ ...plan, findings: unfixed(plan) }));
  // A node with writes shows its waits under them.
  const rest = after.map((plan) => {
    const waits = waitsAmong(plan.findings);
    return plan.writes.length === 0
      ? plan
      : { ...plan, findings: plan.findings.filter((each) => !waits(each)) };
  });
  const outline = {
    ...remainderOf(rest),
    changes: grouped(after, (plan) =>
      unlessEmpty(plan.writes).map((writes) => ({
        writes,
        held: writes.map((write) => heldBy(plan, write)),
        waits: [...split(plan.findings).waits, ...storedOnly(plan)],
      })),
    ),
    refused: grouped(plans, ({ refusals }) => refusals.map(({ message }) => ({ why: message }))),
  };
  return { ...outline, summary: summaryOf(plans, outline) };
}

function summaryOf(plans: readonly NodePlan[], outline: Omit<PlanOutline, 'summary'>): string {
  const { changes, refused, unread, drift, waived, pending, skipped } = outline;
  const writes = distinctWrites(plans);
  const notes = tally([
    [nodesIn(refused), 'refused'],
    [nodesIn(unread), 'not read in full'],
    [nodesIn(drift), 'with drift that is not fixed'],
    [nodesIn(waived), 'with waived drift'],
    [nodesIn(pending), 'waiting for a restart'],
    [nodesIn(skipped), 'skipped'],
    [
      plans.length -
        nodesIn([...changes, ...refused, ...unread, ...drift, ...waived, ...pending, ...skipped]),
      'in sync',
    ],
  ]);
  const fleet = count(plans.length, 'node');
  if (writes.length > 0) {
    const actions = (['add', 'set', 'delete'] as const).map(
      (action) => [writes.filter((write) => write.action === action).length, `to ${action}`] as const,
    );
    const held =
      writes.length - distinctWrites(plans.map((plan) => ({ ...plan, writes: openWrites(plan) }))).length;
    const total = `Plan: ${count(writes.length, 'write')} on ${nodesIn(changes)} of ${fleet} (${tally(actions)})${held > 0 ? `, ${held} held for now` : ''}`;
    return notes === '' ? `${total}.` : `${total}; ${notes}.`;
  }
  let verdict = 'No changes';
  if (drift.length + waived.length > 0 || nodesIn(skipped) === plans.length) verdict = 'Nothing to write';
  if (refused.length > 0 || unread.length > 0) verdict = 'The plan is incomplete, and has no writes';
  return `${verdict}. ${fleet}${notes === '' ? '' : `: ${notes}`}.`;
}

/** The waits under the restart that ends them: `a restart of ACMS`. */
export function byRestart(waits: readonly Wait[]): [restart: string, waits: Wait[]][] {
  return [...new Set(waits.map(({ restart }) => restart))].map((restart) => [
    restart === undefined ? 'a restart' : `a restart of ${restart}`,
    waits.filter((finding) => finding.restart === restart),
  ]);
}
