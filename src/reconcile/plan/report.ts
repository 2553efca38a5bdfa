/** A plan's findings as an AcmsDriftReport. */
import { TABLES } from '../../model/catalogue/index.js';
import { desiredTable, type Desired } from '../../model/desired.js';
import { API_VERSION } from '../../model/node.js';
import { stateOf, type DriftReport, type Finding, type Report, type State } from '../../model/report.js';
import { LAYERS, type Layer, type TableName } from '../../model/table.js';
import type { NodePlan } from './plan.js';

export function reportOf(plan: NodePlan, taken: Pick<Report, 'takenAt' | 'commit'>): DriftReport {
  const { node, findings, skipped, refusals } = plan;
  const tablesOn = (layer: Layer): TableName[] =>
    plan.targets.filter((target) => target.layer === layer).map(({ table }) => table);
  const tables = { active: tablesOn('active'), stored: tablesOn('stored') };
  const layers: Partial<Record<Layer, State>> = {};
  for (const layer of LAYERS) {
    if (tables[layer].length > 0)
      layers[layer] = stateOf(findings.filter((finding) => finding.layer === layer));
  }
  return {
    apiVersion: API_VERSION,
    kind: 'AcmsDriftReport',
    metadata: { name: node.name, namespace: node.namespace, labels: node.labels },
    report: {
      state: skipped ? 'Unknown' : stateOf(findings),
      layers,
      tables,
      findings,
      ...(skipped && { skipped }),
      ...(refusals.length > 0 && { refusals: refusals.map(({ message }) => message) }),
      ...taken,
    },
  };
}

/** Whether an audit against this desired state would look where an earlier finding was. */
export function isDeclared({ table, layer, type, key, field }: Finding, desired: Desired): boolean {
  const wanted = desiredTable(desired, { table, layer });
  // An audit sees every row of a table that it reads, declared or not.
  if (wanted === undefined || key === undefined || type === 'Unexpected') return wanted !== undefined;
  const [rowKey, name] = TABLES[table].rows === 'single' ? ['', key] : [key, field];
  return wanted.rows.some((row) => row.key === rowKey && (name === undefined || row.fields.has(name)));
}
