/** A report that can no longer be believed. */
import type { DriftReport, Finding } from '../../model/report.js';
import { LAYERS, type Target } from '../../model/table.js';

/** Stands for every table where not even the list of them is known. */
const ANY_TABLE: Target = { layer: 'active', table: 'parameters' };

/** The report with every table unread, even if the node was skipped. What was last found stays listed. */
export function asUnread(item: DriftReport, message: string): DriftReport {
  const { report } = item;
  const audited = LAYERS.flatMap((layer) => report.tables[layer].map((table): Target => ({ layer, table })));
  const targets = audited.length > 0 ? audited : [ANY_TABLE];
  const findings = [
    ...targets.map((target): Finding => ({ type: 'Unread', ...target, message })),
    ...report.findings,
  ];
  const layers = Object.fromEntries(
    LAYERS.filter((layer) => layer in report.layers || targets.some((each) => each.layer === layer)).map(
      (layer) => [layer, 'Unknown' as const],
    ),
  );
  return { ...item, report: { ...report, state: 'Unknown', layers, findings, skipped: undefined } };
}
