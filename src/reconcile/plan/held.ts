/** Which of a plan's writes the gate would hold, for a reader. The gate itself judges again after its own read. */
import { isInForce, leftAloneBy } from '../../model/waiver.js';
import { Observed } from '../observe.js';
import type { Write } from '../port.js';
import { holdsOn } from '../rollout/controls.js';
import { placeOf, placesOf } from './changes.js';
import type { NodePlan } from './plan.js';
import { marked, waivedAt } from './waived.js';

/** The plan with its controls held against `now`, which may be long after it was made. */
export function standing(plan: NodePlan, now: Date, ignoreWindows = false): NodePlan {
  const { controls, writes, findings } = plan;
  if (!controls) return plan;
  const waived = waivedAt(controls.waivers, now, new Observed());
  const holds = holdsOn(writes, controls, now).filter(
    ({ cause }) => !ignoreWindows || cause !== 'OutsideWindow',
  );
  return {
    ...plan,
    // Only the node's own read shows a waiver that holds through an account, or through a filter's other name.
    findings: findings.map((each) =>
      each.waiver && isInForce(each.waiver, now) ? each : marked(each, waived),
    ),
    holds: holds.length > 0 ? holds : undefined,
  };
}

/** Why the write would wait. Empty if it would go. */
export function heldBy({ holds = [], findings, controls }: NodePlan, write: Write): string[] {
  if (!controls) return [];
  const places = placesOf(write);
  const waivers = findings.flatMap((each) =>
    each.waiver && places.includes(placeOf(each, each.key ?? '', each.field))
      ? [leftAloneBy(each.waiver)]
      : [],
  );
  const schedules = holds.filter(({ config }) => write.sources.includes(config));
  return [...new Set([...waivers, ...schedules.map(({ message }) => message)])];
}

export function openWrites(plan: NodePlan): Write[] {
  return plan.writes.filter((write) => heldBy(plan, write).length === 0);
}
