/** An import as YAML. */
import { structured } from '../report/formats/structured.js';
import { printable } from '../text/printable.js';
import { count } from '../text/words.js';
import { documentOf, objectionsTo } from './documents.js';
import { draftsOf, type Group, type Naming } from './drafts.js';
import type { Remark } from './facts.js';

export interface Imported {
  /** Completes "Imported from". */
  readonly source: string;
  readonly groups: readonly Group[];
  readonly remarks: readonly Remark[];
}

export interface Output {
  /** Empty if nothing was found. */
  readonly yaml: string;
  readonly configs: number;
  /** Without repeats. */
  readonly remarks: readonly Remark[];
  readonly gaps: number;
}

const GAPS_IN_HEADER = 20;

export function remarkText({ kind, where, message }: Remark): string {
  return printable(`${where}: ${kind === 'gap' ? 'not imported' : 'note'}: ${message}`);
}

/** The YAML itself says what it lacks, since it outlives the messages on the terminal. */
export function outputOf({ source, groups, remarks: found }: Imported, naming: Naming): Output {
  const drafts = draftsOf(groups, naming);
  const invalid = drafts.flatMap((draft) =>
    objectionsTo(draft).map((message): Remark => ({ kind: 'gap', where: draft.name, message })),
  );
  const arranged = groups.flatMap((group) => group.remarks ?? []);
  const remarks = [
    ...new Map([...found, ...arranged, ...invalid].map((remark) => [remarkText(remark), remark])).values(),
  ];
  const gaps = remarks.filter(({ kind }) => kind === 'gap').map(remarkText);

  const header = [`Imported by acmsctl from ${source}.`];
  if (gaps.length > 0) {
    header.push(
      `INCOMPLETE: ${count(gaps.length, 'gap')}.`,
      ...gaps.slice(0, GAPS_IN_HEADER).map((gap) => `  ${gap}`),
    );
    if (gaps.length > GAPS_IN_HEADER) header.push(`  and ${gaps.length - GAPS_IN_HEADER} more`);
  }
  const documents = drafts.map((draft) => comment([draft.purpose]) + structured(documentOf(draft), 'yaml'));
  const yaml = documents.length === 0 ? '' : `${comment(header)}\n${documents.join('---\n')}`;
  return { yaml, configs: drafts.length, remarks, gaps: gaps.length };
}

function comment(lines: readonly string[]): string {
  return lines.map((line) => `# ${printable(line).replace(/[\ufeff\ufffe\uffff]/g, '?')}\n`).join('');
}
