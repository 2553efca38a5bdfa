/** Findings as a Markdown table. */
import type { Finding } from '../../model/report.js';
import { code, prose } from '../formats/markdown.js';
import { nodeTable, type Block } from './comment.js';
import type { NodeGroup } from './node-groups.js';
import { consequenceOf, settingOf, shown, waiverWords } from './wording.js';

const TITLES = ['Finding', 'Layer', 'Setting', 'Actual', 'Declared', 'Config', 'Meaning'];

function valueCell(value: string | undefined): string {
  return value === undefined ? '' : code(shown(value));
}

export function findingTable<T extends Finding>(
  { nodes, value: findings }: NodeGroup<readonly T[]>,
  label: (finding: T) => string = ({ type }) => type,
): Block {
  const rows = findings.map((finding) => [
    label(finding),
    finding.layer,
    code(settingOf(finding)),
    valueCell(finding.actual),
    valueCell(finding.desired),
    code(finding.source),
    meaning(finding),
  ]);
  return nodeTable(nodes, TITLES, rows);
}

/** Each part by itself, so that the expiry and the reason do not run into one code span. */
function meaning(finding: Finding): string {
  const { waiver } = finding;
  const said = prose(consequenceOf(finding));
  if (!waiver) return said;
  const { name, expires, reason } = waiver;
  return `${said}; ${waiverWords({ name: code(name), expires: code(expires), reason: prose(reason) })}`;
}
