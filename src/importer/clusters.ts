/** What the members of a cluster share has one desired state, so it is imported alike for all of them. */
import { groupBy } from '../data/group-by.js';
import { shareStore, storeOf } from '../model/neighbours.js';
import { displayName, type AcmsNode } from '../model/node.js';
import { settingLabel } from '../model/rows.js';
import { SYSTEM_TABLES } from '../model/table.js';
import {
  PRESENCE,
  slotOf,
  wholeTable,
  without,
  type Fact,
  type Remark,
  type Survey,
  type Unsaid,
} from './facts.js';

function fellowsOf(node: AcmsNode, surveys: readonly Survey[]): Survey[] {
  const { cluster } = node.spec;
  if (!cluster) return [];
  return surveys.filter(
    (other) => other.node.name !== node.name && other.node.spec.cluster?.name === cluster.name,
  );
}

/** Leaves out what members show differently, since any one value would change a node, and two would conflict. */
export function withoutDisputes(surveys: readonly Survey[], remarks: Remark[]): Survey[] {
  return surveys.map((survey) => {
    const { node } = survey;
    const fellows = fellowsOf(node, surveys);
    const members = [survey, ...fellows];
    const disputed = new Set<string>();
    const isDisputed = (fact: Fact): boolean =>
      disputed.has(slotOf(fact)) || disputed.has(slotOf({ ...fact, field: PRESENCE }));
    for (const [slot, fact] of fellows.length === 0 ? [] : members.flatMap(({ facts }) => [...facts])) {
      const store = storeOf(fact, fact.field);
      const sharers = members.filter((member) => shareStore(node, member.node, store));
      const shown = sharers.map(
        (one) => one.facts.get(slot)?.value ?? (one.lacksRow(fact) ? 'absent' : undefined),
      );
      if (isDisputed(fact) || new Set(shown.filter((value) => value !== undefined)).size < 2) continue;
      disputed.add(slot);
      // A prune would delete the row that is left out.
      if (fact.field === PRESENCE) disputed.add(slotOf(wholeTable(fact)));
      const label = settingLabel(fact.table, fact.key, fact.field === PRESENCE ? undefined : fact.field);
      remarks.push({
        kind: 'gap',
        where: `cluster ${node.spec.cluster?.name ?? ''}`,
        message: `${fact.layer} ${label} is left out: members that share ${store ?? ''} differ in it; check spec.cluster with doctor`,
      });
    }
    return disputed.size === 0 ? survey : without(survey, isDisputed);
  });
}

export interface Borrowing {
  readonly members: readonly AcmsNode[];
  readonly facts: readonly Fact[];
  readonly remark: Remark;
}

/** What members that were not read, or only in part, are known to have because their fellows have it. */
export function borrowings(
  surveys: readonly Survey[],
  all: readonly AcmsNode[],
  unsaid: Unsaid,
): Borrowing[] {
  const borrowers = all
    .map((node) => ({ node, facts: borrowedBy(node, surveys, unsaid) }))
    .filter(({ facts }) => facts.length > 0);
  return [...groupBy(borrowers, ({ facts }) => JSON.stringify(facts)).values()].map((alike) => {
    const members = alike.map(({ node }) => node);
    const facts = alike[0]?.facts ?? [];
    const stores = [...new Set(facts.map((fact) => storeOf(fact, fact.field)))].join(', ');
    const message = `what it shares (${stores}) was not read from it, and is declared as other members showed it`;
    return { members, facts, remark: { kind: 'note', where: members.map(displayName).join(', '), message } };
  });
}

function borrowedBy(node: AcmsNode, surveys: readonly Survey[], unsaid: Unsaid): Fact[] {
  const fellows = fellowsOf(node, surveys);
  if (fellows.length === 0) return [];
  const own = surveys.find((survey) => survey.node.name === node.name);
  const shown = [...(own?.facts.values() ?? [])];
  const wasRead = (fact: Fact): boolean =>
    shown.some((other) => readingOf(other) === readingOf(fact)) || (own?.lacksRow(fact) ?? false);
  const lent = fellows.flatMap((fellow) =>
    [...fellow.facts].filter(
      ([, fact]) => fact.value !== unsaid(fact) && holdsFor(node, fellow.node, fact) && !wasRead(fact),
    ),
  );
  return [...new Map(lent).values()];
}

/** The processes count as one reading: where some show and one does not, that one is stopped, and cannot be planned. */
function readingOf({ table, layer }: Fact): string {
  return SYSTEM_TABLES.some((name) => name === table) ? 'system' : `${layer} ${table}`;
}

/** Whether a fellow's fact is true of the node as well, and a plan could read it there. */
function holdsFor(node: AcmsNode, fellow: AcmsNode, fact: Fact): boolean {
  const store = storeOf(fact, fact.field);
  if (!shareStore(node, fellow, store)) return false;
  if (store === 'config') return node.spec.ssh !== undefined;
  // A quota is an account's. ACMSGEN names the accounts of ACMS's own processes, and nothing shared names an application's.
  return store !== 'accounts' || (fact.table !== 'applications' && shareStore(node, fellow, 'acmsgen'));
}
