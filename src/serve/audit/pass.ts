/** One pass over one node: its findings, the tables that they come from, and its load. It only reads. */
import { digest } from '../../data/digest.js';
import type { Desired } from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import { TABLE_NAMES } from '../../model/table.js';
import { Observed } from '../../reconcile/observe.js';
import type { NodePlan } from '../../reconcile/plan/plan.js';
import type { Session } from '../../reconcile/port.js';
import { readStatus } from '../../reconcile/read-status.js';
import { auditNode } from '../../reconcile/reconcile.js';
import { fromManifests } from '../../reconcile/sources/manifests.js';
import type { Source } from '../../reconcile/sources/source.js';
import { collectionsToEnable } from '../../report/status/collect.js';
import { pairedTable, type PairedTable } from '../../report/tables/paired.js';
import type { Clock } from '../../runtime/clock.js';
import type { Pass } from '../fleet-state.js';

const TABLES_SHARED = 256;

interface Audited extends Pick<Pass, 'tables' | 'status' | 'toCollect'> {
  readonly plan: NodePlan;
}

export class NodeReader {
  /** Most nodes hold the same, so equal tables are kept once. */
  private readonly recent = new Map<string, PairedTable>();

  constructor(private readonly clock: Clock) {}

  async read(node: AcmsNode, desired: Desired, session: Session, signal: AbortSignal): Promise<Audited> {
    const source = fromManifests(node, desired, () => this.clock.now());
    let observed = new Observed();
    const assess: Source['assess'] = (read, waived) => source.assess((observed = read), waived);
    const plan = await auditNode({ ...source, assess }, session, signal);

    const tables = TABLE_NAMES.filter((table) =>
      plan.targets.some((target) => target.table === table && observed.has(target)),
    ).map((table) => this.shared(pairedTable(table, observed)));
    const down = plan.targets.some((target) => {
      const read = observed.get(target);
      return target.layer === 'active' && read.kind === 'unread' && read.unreachable === true;
    });
    if (down || plan.skipped === 'Suspended' || plan.refusals.length > 0) return { plan, tables };
    const status = await readStatus(session, signal);
    const toCollect = collectionsToEnable(status, observed.rows({ table: 'collections', layer: 'active' }));
    return { plan, tables, status, toCollect };
  }

  private shared(table: PairedTable): PairedTable {
    const key = digest(JSON.stringify(table));
    const known = this.recent.get(key) ?? table;
    this.recent.delete(key);
    this.recent.set(key, known);
    const [oldest] = this.recent.keys();
    if (this.recent.size > TABLES_SHARED && oldest !== undefined) this.recent.delete(oldest);
    return known;
  }
}
