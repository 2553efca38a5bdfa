/** The facts of many nodes as one shared group and small overrides. */
import { groupBy } from '../data/group-by.js';
import { TABLES } from '../model/catalogue/index.js';
import type { Scope } from '../model/config.js';
import type { AcmsNode } from '../model/node.js';
import { borrowings, withoutDisputes } from './clusters.js';
import type { Group } from './drafts.js';
import {
  declarationsOf,
  defaultOf,
  PRESENCE,
  type Declaration,
  type Fact,
  type Remark,
  type Survey,
  type Unsaid,
} from './facts.js';
import { isNodeName, isOwn, withOwnNames } from './node-names.js';
import { selectorByName, selectorFor } from './selectors.js';

export type { Survey };

/**
 * A value is shared when this part of the nodes has it. Being over a half, it also means that any two
 * shared values stand together on some node, so that a shared minimum never exceeds a shared maximum.
 */
const SHARED_BY = 0.75;
const OVERRIDE_PRIORITY = 10;

/** `found` are of one namespace, and `all` is every node in it, imported or not. */
export function arrange(
  found: readonly Survey[],
  all: readonly AcmsNode[],
  { scope, defaults }: { readonly scope: Scope; readonly defaults?: boolean },
): Group[] {
  const unsaid: Unsaid = defaults ? () => undefined : defaultOf;
  const remarks: Remark[] = [];
  const surveys = withoutDisputes(withOwnNames(found, remarks), remarks);
  const nodes = surveys.map(({ node }) => node);
  const namespace = nodes[0]?.namespace ?? 'default';
  const shared = sharedFacts(surveys, unsaid);
  const everyone =
    nodes.length === all.length ? { selector: [], words: 'the nodes' } : selectorFor(nodes, all);
  const base: Group = {
    namespace,
    selector: everyone.selector,
    priority: 0,
    tag: '',
    purpose:
      nodes.length === 1 ? `The settings of ${nodes[0]?.name ?? ''}.` : `What ${everyone.words} share.`,
    declarations: declarationsOf([...shared.values()], scope),
    remarks,
  };
  const overrides = overridesOf(surveys, (survey) => departures(survey, shared, unsaid), scope).map(
    ({ nodes: owners, declarations }): Group => {
      // A label would also reach a node that is added later, and has a name of its own.
      const byName = declarations.some(isNodeName) ? selectorByName(owners) : undefined;
      const { selector, tag, words } = byName ?? selectorFor(owners, all);
      return {
        namespace,
        selector,
        priority: OVERRIDE_PRIORITY,
        tag,
        purpose: `Only on ${words}.`,
        declarations,
      };
    },
  );
  const borrowed = borrowings(surveys, all, unsaid).map(({ members, facts, remark }): Group => {
    const { selector, tag, words } = selectorFor(members, all);
    return {
      namespace,
      selector,
      priority: OVERRIDE_PRIORITY,
      tag: `${tag}-shared`,
      purpose: `For ${words}: what other members of the cluster showed of the files that they share.`,
      declarations: declarationsOf(facts, scope),
      remarks: [remark],
    };
  });
  return [base, ...overrides, ...borrowed];
}

/** An override can change a value or remove a row, but cannot say "unknown": that keeps a fact out. */
function sharedFacts(surveys: readonly Survey[], unsaid: Unsaid): Map<string, Fact> {
  const votes = new Map<string, number>();
  const shared = new Map<string, Fact>();
  const needed = Math.ceil(surveys.length * SHARED_BY);
  for (const { node, facts } of surveys) {
    for (const [slot, fact] of facts) {
      if (fact.value === unsaid(fact) || isOwn(fact, node)) continue;
      const ballot = `${slot}\n${fact.value}`;
      const total = (votes.get(ballot) ?? 0) + 1;
      votes.set(ballot, total);
      if (total === needed && surveys.every((other) => other.facts.has(slot) || other.lacksRow(fact))) {
        shared.set(slot, fact);
      }
    }
  }
  return shared;
}

function departures({ facts }: Survey, shared: ReadonlyMap<string, Fact>, unsaid: Unsaid): Fact[] {
  const different = [...facts].filter(
    ([slot, fact]) => fact.value !== (shared.get(slot)?.value ?? unsaid(fact)),
  );
  const lacking = [...shared].filter(([slot, { field }]) => field === PRESENCE && !facts.has(slot));
  return [...different.map(([, fact]) => fact), ...lacking.map(([, fact]) => ({ ...fact, value: 'absent' }))];
}

interface Override {
  readonly nodes: AcmsNode[];
  readonly declarations: Declaration[];
}

/** One for each set of nodes that depart from the shared values in the same way, the largest set first. */
function overridesOf(
  surveys: readonly Survey[],
  departuresOf: (survey: Survey) => Fact[],
  scope: Scope,
): Override[] {
  const byItem = new Map<string, Override>();
  for (const survey of surveys) {
    for (const declarations of itemsOf(declarationsOf(departuresOf(survey), scope))) {
      const signature = JSON.stringify(declarations);
      const item = byItem.get(signature) ?? { nodes: [], declarations };
      item.nodes.push(survey.node);
      byItem.set(signature, item);
    }
  }
  const byNodes = new Map<string, Override>();
  for (const { nodes, declarations } of byItem.values()) {
    const names = nodes.map(({ name }) => name).join(' ');
    const override = byNodes.get(names) ?? { nodes, declarations: [] };
    override.declarations.push(...declarations);
    byNodes.set(names, override);
  }
  return [...byNodes.values()].sort((a, b) => b.nodes.length - a.nodes.length);
}

/** A collection or a trap stays in one piece. Other settings each go their own way. */
function itemsOf(declarations: readonly Declaration[]): Declaration[][] {
  const items = groupBy(declarations, ({ table, key, field, scope }) =>
    TABLES[table].rows === 'managed' ? `${table} ${key}` : `${table} ${key} ${field} ${scope}`,
  );
  return [...items.values()];
}
