/** A plan is a pure function of what is desired and of what was just read. */
import {
  isEnforced,
  type Desired,
  type DesiredTable,
  type Refusal,
  type Setting,
} from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import type { Finding } from '../../model/report.js';
import type { Values } from '../../model/table.js';
import { accountConflicts, filterConflicts, tooManyDeletes, unsafeValues } from '../guards/guards.js';
import { lockouts } from '../guards/lockout.js';
import { distinctTargets, type Observed } from '../observe.js';
import type { Write } from '../port.js';
import { withinCapacity } from './capacity.js';
import { diffTable, type Difference } from './diff.js';
import { Interpreter } from './findings.js';
import type { NodePlan } from './plan.js';
import { preconditionsOf } from './preconditions.js';
import { addition, deletion, inOrder, updates } from './writes.js';

export interface PlanOptions {
  readonly maxDeletes: number;
  /** An audit wants findings only: it makes no writes, so nothing that limits writes applies. */
  readonly auditOnly?: boolean;
}

/** The plan of a node that need not or must not be contacted. */
export function offlinePlan(node: AcmsNode, desired: Desired): NodePlan | undefined {
  const empty = { node, targets: [], findings: [], writes: [], refusals: [], basis: [] };
  if (node.spec.suspend) return { ...empty, skipped: 'Suspended' };
  if (desired.tables.length === 0) return { ...empty, skipped: 'NothingDeclared' };
  if (desired.refusals.length === 0) return undefined;
  const targets = distinctTargets(desired.tables);
  const message = 'not read, because its configs were refused';
  const findings = targets.map(({ layer, table }): Finding => ({ type: 'Unread', layer, table, message }));
  return { ...empty, targets, findings, refusals: desired.refusals };
}

export function planFor(
  node: AcmsNode,
  desired: Desired,
  observed: Observed,
  options: PlanOptions,
): NodePlan {
  const offline = offlinePlan(node, desired);
  if (offline) return offline;

  const findings: Finding[] = [];
  const unordered: Write[] = [];
  for (const table of desired.tables) {
    const interpreter = new Interpreter(table, desired, observed);
    for (const difference of withinCapacity(diffTable(table, observed), table, desired, observed)) {
      findings.push(...interpreter.findings(difference));
      if (!options.auditOnly) unordered.push(...writesFor(table, difference));
    }
  }
  const writes = inOrder(unordered);
  const refusals = [
    ...filterConflicts(desired, observed),
    ...accountConflicts(desired, observed, writes),
    ...unsafeValues(writes, observed),
    ...lockouts(writes, observed),
    ...tooManyDeletes(writes, options.maxDeletes),
  ];
  const basis = options.auditOnly ? [] : preconditionsOf(desired, observed, writes);
  return refused(
    { node, targets: distinctTargets(desired.tables), findings, writes, refusals: [], basis },
    refusals,
  );
}

/** The plan with these refusals too. A node gets all of its writes or none. */
export function refused(plan: NodePlan, refusals: readonly Refusal[]): NodePlan {
  if (refusals.length === 0) return plan;
  const distinct = new Map([...plan.refusals, ...refusals].map((refusal) => [refusal.message, refusal]));
  return { ...plan, writes: [], refusals: [...distinct.values()] };
}

function writesFor(table: DesiredTable, difference: Difference): Write[] {
  switch (difference.kind) {
    case 'missing': {
      const { presence, fields } = difference.wanted;
      if (!isEnforced(presence)) return [];
      const settings = [...fields].filter(([, setting]) => isEnforced(setting));
      const sources = new Set(
        [presence, ...settings.map(([, setting]) => setting)].map(({ config }) => config.name),
      );
      return [addition(table, difference.wanted, valuesOf(settings), [...sources])];
    }
    case 'changed': {
      const fields = difference.fields.filter(({ writable, setting }) => writable && isEnforced(setting));
      const settings = new Map(fields.map(({ field, setting }) => [field.name, setting]));
      const sourceOf = (field: string): string[] => [settings.get(field)?.config.name ?? []].flat();
      return updates(table, difference.row, valuesOf([...settings]), sourceOf);
    }
    case 'unexpected': {
      const { row, config } = difference;
      return config.mode === 'enforce' ? [deletion(table, row, [config.name])] : [];
    }
    case 'unread':
    case 'awaitsCapacity':
    case 'notRunning':
    case 'faulty':
    case 'unmanaged':
      return [];
  }
}

function valuesOf(settings: readonly (readonly [string, Setting])[]): Values {
  return Object.fromEntries(settings.map(([name, { value }]) => [name, value]));
}
