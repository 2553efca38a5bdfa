/** The writes of a plan that was made earlier, provided that the node is still as the plan saw it. */
import { NOTHING_DESIRED } from '../../model/desired.js';
import { accountTargets } from '../plan/accounts.js';
import { heldBy, standing } from '../plan/held.js';
import type { NodePlan } from '../plan/plan.js';
import { departuresFrom } from '../plan/preconditions.js';
import { recheck, recheckedTargets } from '../plan/recheck.js';
import { NOTHING_WAIVED } from '../plan/waived.js';
import type { Write } from '../port.js';
import type { Source } from './source.js';

/** `origin` is the source that the plan was made from, if this run made it. A file has only its findings. */
export function fromPlan(plan: NodePlan, origin = fromFile(plan)): Source {
  const { node, writes, basis } = plan;
  const read = [...basis, ...writes];
  return {
    ...origin,
    offline: offlinePlan(plan),
    approved: true,
    needs: (observed) => [...origin.needs(observed), ...read, ...accountTargets(read)],
    wanted: (observed, waived = NOTHING_WAIVED) => ({
      writes,
      basis,
      refusals: departuresFrom(basis, observed, waived),
    }),
    node,
  };
}

export type Origin = Pick<
  Source,
  'desired' | 'targets' | 'needs' | 'assess' | 'controls' | 'withheld' | 'now'
>;

export function fromFile(plan: NodePlan): Origin {
  return {
    desired: NOTHING_DESIRED,
    targets: plan.targets,
    needs: () => recheckedTargets(plan),
    controls: plan.controls,
    assess: (observed, waived = NOTHING_WAIVED) => recheck(plan, observed, waived),
  };
}

/** A write that was held when a person was asked, at `time`, has no consent, even if its window has opened since. */
export function asAskedAbout(origin: Origin, plan: NodePlan, time: Date, ignoreWindows: boolean): Origin {
  const shown = standing(plan, time, ignoreWindows);
  const withheld = (write: Write): string | undefined =>
    heldBy(shown, write).length > 0 ? 'it was held when the plan was shown; apply again' : undefined;
  return { ...origin, withheld };
}

function offlinePlan(plan: NodePlan): NodePlan | undefined {
  const skipped = plan.node.spec.suspend ? 'Suspended' : plan.skipped;
  return skipped || plan.refusals.length > 0 ? { ...plan, skipped, writes: [] } : undefined;
}
