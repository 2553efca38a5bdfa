/** The writes that would give a node its desired state. */
import { controlsOf } from '../../model/controls.js';
import type { Desired } from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import type { Finding } from '../../model/report.js';
import { distinctTargets, type Observed } from '../observe.js';
import { accountTargets } from '../plan/accounts.js';
import { capacityTargets, withinCapacity } from '../plan/capacity.js';
import { coverageOf } from '../plan/coverage.js';
import { diffTable } from '../plan/diff.js';
import { Interpreter } from '../plan/findings.js';
import type { NodePlan } from '../plan/plan.js';
import { preconditionsOf } from '../plan/preconditions.js';
import { withReach } from '../plan/shared.js';
import { unmetIn, type Unmet } from '../plan/unmet.js';
import { NOTHING_WAIVED, unwaived, type Waived } from '../plan/waived.js';
import { writesFor, type TableDiff } from '../plan/wanted.js';
import type { Assessment, Source } from './source.js';

export function fromManifests(node: AcmsNode, desired: Desired, now?: () => Date): Source {
  const targets = distinctTargets(desired.tables);
  return {
    node,
    desired,
    targets,
    controls: controlsOf(desired),
    now,
    offline: offlinePlan(node, desired),
    needs: (observed) => [...targets, ...accountTargets(targets), ...capacityTargets(desired, observed)],
    wanted(observed, waived = NOTHING_WAIVED) {
      const own = writesFor(withoutWaived(diffsOf(desired, observed), waived), desired, observed);
      const writes = desired.members ? withReach(own, node, desired.members) : own;
      return { writes, refusals: [], basis: preconditionsOf(desired, observed, writes) };
    },
    assess: (observed, waived = NOTHING_WAIVED) => assess(desired, observed, waived),
  };
}

function offlinePlan(node: AcmsNode, desired: Desired): NodePlan | undefined {
  if (!node.spec.suspend && desired.tables.length > 0 && desired.refusals.length === 0) return undefined;
  const empty = { node, targets: [], findings: [], writes: [], refusals: [], basis: [] };
  if (node.spec.suspend) return { ...empty, skipped: 'Suspended' };
  if (desired.tables.length === 0) return { ...empty, skipped: 'NothingDeclared' };
  const targets = distinctTargets(desired.tables);
  const message = 'not read, because its configs were refused';
  const findings = targets.map(({ layer, table }): Finding => ({ type: 'Unread', layer, table, message }));
  return { ...empty, targets, findings, refusals: desired.refusals };
}

function diffsOf(desired: Desired, observed: Observed): TableDiff[] {
  return desired.tables
    .map((table) => ({
      table,
      differences: withinCapacity(diffTable(table, observed), table, desired, observed),
    }))
    .filter(({ differences }) => differences.length > 0);
}

function withoutWaived(diffs: TableDiff[], waived: Waived): TableDiff[] {
  if (waived === NOTHING_WAIVED) return diffs;
  return diffs.map(({ table, differences }) => ({
    table,
    differences: differences.flatMap((each) => unwaived(each, table, waived)),
  }));
}

function assess(desired: Desired, observed: Observed, waived: Waived): Assessment {
  const diffs = diffsOf(desired, observed);
  const findings = diffs.flatMap(({ table, differences }) => {
    const interpreter = new Interpreter(table, desired, observed);
    return differences.flatMap((difference) => interpreter.findings(difference));
  });
  const unmet = unmetIn(withoutWaived(diffs, waived), desired, observed);
  const excused = waived === NOTHING_WAIVED ? [] : excusedAmong(unmetIn(diffs, desired, observed), unmet);
  return {
    findings,
    unmet: unmet.length || undefined,
    coverage: coverageOf(desired, [...unmet, ...excused]),
  };
}

/** A canary tries no value that is waived on it, so no write can put one in place. */
function excusedAmong(all: readonly Unmet[], enforced: readonly Unmet[]): Unmet[] {
  const places = new Set(enforced.map(({ place }) => place));
  return all.filter(({ place }) => !places.has(place)).map((each) => ({ ...each, writable: false }));
}
