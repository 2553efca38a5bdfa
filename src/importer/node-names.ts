/** What names a node may be declared for that node alone. */
import { groupBy } from '../data/group-by.js';
import { displayName, type AcmsNode } from '../model/node.js';
import { defaultOf, without, type Fact, type Remark, type Survey } from './facts.js';

export function isNodeName({ table, field }: Pick<Fact, 'table' | 'field'>): boolean {
  return table === 'acc' && field === 'node_name';
}

/** ACMS's name for the node, or a snapshot file that is named after it. */
export function isOwn(fact: Fact, node: AcmsNode): boolean {
  if (fact.field !== 'storage.location') return isNodeName(fact);
  return (
    fact.value !== defaultOf(fact) &&
    fact.value
      .toLowerCase()
      .split(/[^a-z\d]+/)
      .includes(node.name)
  );
}

function claimsName(fact: Fact): boolean {
  return isNodeName(fact) && fact.value !== '';
}

/** Leaves out each name that is not one node's own. */
export function withOwnNames(surveys: readonly Survey[], remarks: Remark[]): Survey[] {
  const claims = surveys.flatMap(({ node, facts }) =>
    [...facts.values()].filter(claimsName).map(({ value }) => ({ node, value })),
  );
  const byName = groupBy(claims, ({ value }) => value);
  return surveys.map((survey) => {
    const { node, facts } = survey;
    const objection = ({ value }: Fact): string | undefined => {
      if (node.spec.cluster?.shares.includes('acmsgen')) return 'the ACMSGEN file is shared';
      const rival = byName.get(value)?.find((claim) => claim.node !== node);
      return rival && `${displayName(rival.node)} has the same`;
    };
    const refused = [...facts.values()].filter((fact) => claimsName(fact) && objection(fact) !== undefined);
    for (const fact of refused) {
      const message = `acc node_name is left out, because ${objection(fact) ?? ''}`;
      remarks.push({ kind: 'note', where: displayName(node), message });
    }
    return refused.length === 0 ? survey : without(survey, (fact) => refused.includes(fact));
  });
}
