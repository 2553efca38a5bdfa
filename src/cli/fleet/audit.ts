/** The reports that `drift` and `waive` work from: a live audit, or saved ones. */
import { displayName } from '../../model/node.js';
import type { DriftReport } from '../../model/report.js';
import type { SurveyOptions } from '../../report/drift/survey.js';
import { timestamp } from '../../text/timestamp.js';
import type { ConnectionFlags, ManifestFlags } from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

export interface AuditFlags extends ManifestFlags, ConnectionFlags {
  readonly from?: string;
}

interface Audit extends Pick<SurveyOptions, 'declares'> {
  /** Of saved reports, also those that `-l` and `--node` leave out. */
  readonly all: readonly DriftReport[];
}

export async function savedReports(file: string, now?: Date): Promise<DriftReport[]> {
  return (await import('../../report/drift/saved.js')).readReports(file, now);
}

export async function audit(flags: AuditFlags, terminal: Terminal): Promise<Audit> {
  if (flags.from !== undefined) return { all: await savedReports(flags.from, new Date()) };
  const { loadFleet, openFleet } = await import('./connect.js');
  const { isDeclared, reportOf } = await import('../../reconcile/plan/report.js');
  const { auditNode } = await import('../../reconcile/reconcile.js');
  const { fromManifests } = await import('../../reconcile/sources/manifests.js');
  const fleet = await loadFleet(flags, terminal);
  const open = await openFleet(flags, terminal);
  const takenAt = timestamp(Date.now());
  const [commit, plans] = await Promise.all([
    fleet.commit(),
    open.each(fleet.nodes, 'Reading', (node, session) =>
      auditNode(fromManifests(node, fleet.desired(node)), session, open.signal),
    ),
  ]);
  const nodes = new Map(fleet.nodes.map((node) => [displayName(node), node]));
  return {
    all: plans.map((plan) => reportOf(plan, { takenAt, commit })),
    declares(name, finding) {
      const node = nodes.get(name);
      return node !== undefined && isDeclared(finding, fleet.desired(node));
    },
  };
}
