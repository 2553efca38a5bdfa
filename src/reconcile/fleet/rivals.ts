/** Conflicts between neighbours that only the read can show, as when two processes turn out to have one account. */
import type { Refusal } from '../../model/desired.js';
import { areTwins, neighboursAmong } from '../../model/neighbours.js';
import { byName, displayName } from '../../model/node.js';
import { settingLabel } from '../../model/rows.js';
import type { ExpectedRow, NodePlan } from '../plan/plan.js';
import { preconditionsAfter } from '../plan/preconditions.js';
import { arrivesAt } from '../plan/shared.js';
import type { Write } from '../port.js';

/** The plans, with both sides refused wherever one would write over what the other enforces. */
export function withRivalsRefused(plans: readonly NodePlan[]): NodePlan[] {
  const byNode = new Map(plans.map((plan) => [plan.node, plan]));
  const neighbours = neighboursAmong([...byNode.keys()]);
  return plans.map((plan) => {
    const others = (neighbours.get(plan.node) ?? []).flatMap((node) => byNode.get(node) ?? []);
    const [refusal] = others.flatMap((other) =>
      byName(plan.node, other.node) < 0 ? rivalry(plan, other) : rivalry(other, plan),
    );
    return refusal ? { ...plan, writes: [], refusals: [...plan.refusals, refusal] } : plan;
  });
}

function rivalry(a: NodePlan, b: NodePlan): Refusal[] {
  const tie = areTwins(a.node, b.node) ? 'have one address' : 'share files';
  return [...overwrites(a, b), ...overwrites(b, a)].map(({ table, layer, key, sources }) => {
    const message =
      `${displayName(a.node)} and ${displayName(b.node)} ${tie}, and the write to ${layer} ${settingLabel(table, key)} ` +
      'on one would undo what the other enforces; make their configs agree';
    return { table, layer, reason: 'Conflict', message, sources };
  });
}

function overwrites(writer: NodePlan, other: NodePlan): Write[] {
  const enforced = other.basis.map((each) => ({
    ...each,
    rows: each.rows.filter(({ audited }) => !audited),
  }));
  const meant = preconditionsAfter(enforced, other.writes);
  const holds = (was: ExpectedRow, now: ExpectedRow | undefined): boolean =>
    was.values
      ? Object.entries(was.values).every(([field, value]) => (now?.values?.[field] ?? value) === value) &&
        now?.values !== undefined
      : !now?.values;
  return writer.writes.filter((write) => {
    if (other.refusals.length > 0 || !arrivesAt(write, writer.node, other.node)) return false;
    const after = preconditionsAfter(meant, [write]);
    return meant.some(({ rows }, index) =>
      rows.some(
        (was) =>
          !holds(
            was,
            after[index]?.rows.find(({ key }) => key === was.key),
          ),
      ),
    );
  });
}
