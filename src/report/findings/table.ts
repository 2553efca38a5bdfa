/** Findings as a Markdown table. */
import type { Finding } from '../../model/report.js';
import { code, prose } from '../formats/markdown.js';
import { nodeTable, type Block } from './comment.js';
import type { NodeGroup } from './node-groups.js';
import { meaningOf, settingOf, shown } from './wording.js';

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
    prose(meaningOf(finding)),
  ]);
  return nodeTable(nodes, TITLES, rows);
}
