/** What the other members of a cluster enforce in the files that a node starts from. */
import type { Desired } from '../../model/desired.js';
import { shareStore, storeOf } from '../../model/neighbours.js';
import type { AcmsNode } from '../../model/node.js';
import type { Finding } from '../../model/report.js';
import type { TableName } from '../../model/table.js';
import type { Observed } from '../observe.js';
import { subjectOf } from '../plan/changes.js';
import { marked, waivedAt } from '../plan/waived.js';
import { fromManifests } from '../sources/manifests.js';
import type { Source } from '../sources/source.js';
import { isEnforcedIn } from './reloads.js';

/** Their findings on the stored layer of `tables`, from this node's own read, so they need not be in the run. */
export function sharedFindings(
  { node, desired, controls }: Source,
  desiredOf: (member: AcmsNode) => Desired,
  tables: readonly TableName[],
  observed: Observed,
  now: Date,
): Finding[] {
  const waived = waivedAt(controls?.waivers ?? [], now, observed);
  return (desired.members ?? [])
    .filter(({ spec }) => !spec.suspend)
    .flatMap((member) => {
      const theirs = desiredOf(member);
      const stored = theirs.tables.filter(({ table, layer }) => layer === 'stored' && tables.includes(table));
      return fromManifests(node, { ...theirs, tables: stored })
        .assess(observed, waived)
        .findings.filter((finding) => isEnforcedIn(theirs, finding) && isShared(finding, node, member))
        .map((finding) => marked(finding, waived));
    });
}

function isShared(finding: Finding, node: AcmsNode, member: AcmsNode): boolean {
  const store = storeOf(finding, subjectOf(finding).field);
  // With ACMSGEN files of their own, two members can run one process under different accounts.
  return shareStore(node, member, store) && (store !== 'accounts' || shareStore(node, member, 'acmsgen'));
}
