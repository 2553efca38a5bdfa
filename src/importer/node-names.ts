/** ACMS's name for a node may be declared for that node alone. */
import { groupBy } from '../data/group-by.js';
import { displayName } from '../model/node.js';
import { without, type Fact, type Remark, type Survey } from './facts.js';

export function isNodeName({ table, field, value }: Fact): boolean {
  return table === 'acc' && field === 'node_name' && value !== '';
}

/** Leaves out each name that is not one node's own. */
export function withOwnNames(surveys: readonly Survey[], remarks: Remark[]): Survey[] {
  const claims = surveys.flatMap(({ node, facts }) =>
    [...facts.values()].filter(isNodeName).map(({ value }) => ({ node, value })),
  );
  const byName = groupBy(claims, ({ value }) => value);
  return surveys.map((survey) => {
    const { node, facts } = survey;
    const objection = ({ value }: Fact): string | undefined => {
      if (node.spec.cluster?.shares.includes('acmsgen')) return 'the ACMSGEN file is shared';
      const rival = byName.get(value)?.find((claim) => claim.node !== node);
      return rival && `${displayName(rival.node)} has the same`;
    };
    const refused = [...facts.values()].filter((fact) => isNodeName(fact) && objection(fact) !== undefined);
    for (const fact of refused) {
      const message = `acc node_name is left out, because ${objection(fact) ?? ''}`;
      remarks.push({ kind: 'note', where: displayName(node), message });
    }
    return refused.length === 0 ? survey : without(survey, (fact) => refused.includes(fact));
  });
}
