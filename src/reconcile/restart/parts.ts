/** What can be restarted, and which values and processes each restart reaches. */
import { TABLES } from '../../model/catalogue/index.js';
import { stateOf, type NodeStatus, type ProcessStatus, type RunState } from '../../model/figures/status.js';
import type { Finding } from '../../model/report.js';
import { fieldOf, TABLE_NAMES, type TableName } from '../../model/table.js';
import { subjectOf } from '../plan/changes.js';
import type { Subsystem } from './port.js';

export type Part = Subsystem | { readonly kind: 'acms' | 'manager' };

/** The order of restarts on a node. ACMS loads its collections into the manager, and users come back last. */
export const PART_ORDER = ['manager', 'acms', 'application', 'qti', 'tsc'] as const;

const NAMES = { manager: 'the Remote Manager', acms: 'ACMS', qti: 'the QTI', tsc: 'the terminal subsystem' };

export function nameOf(part: Part): string {
  return part.kind === 'application' ? `the application ${part.name}` : NAMES[part.kind];
}

export function isSubsystem(part: Part): part is Subsystem {
  return part.kind !== 'acms' && part.kind !== 'manager';
}

/** What a PendingRestart waits for. Undefined for OpenVMS, which is never restarted. */
export function awaitedBy({ restart, key = '' }: Finding): Part | undefined {
  if (restart === 'the application') return { kind: 'application', name: applicationOf(key) };
  const kind = (['manager', 'acms', 'qti', 'tsc'] as const).find((each) => NAMES[each] === restart);
  return kind && { kind };
}

export function includes(whole: Part, part: Part | undefined): boolean {
  return (
    part !== undefined && (nameOf(whole) === nameOf(part) || (whole.kind === 'acms' && isSubsystem(part)))
  );
}

export function partOf({ entity, name }: ProcessStatus): Part {
  if (entity === 'acc') return { kind: 'acms' };
  if (entity === 'tsc' || entity === 'qti') return { kind: entity };
  return { kind: 'application', name: entity === 'exc' ? name : name.slice(0, name.lastIndexOf('.')) };
}

/** The process whose values a row holds. Undefined in the manager's own tables. */
export function ownerOf(table: TableName, key: string): Part | undefined {
  if (table === 'applications' || table === 'servers')
    return { kind: 'application', name: applicationOf(key) };
  if (table === 'tsc' || table === 'cp') return { kind: 'tsc' };
  if (table === 'qti') return { kind: 'qti' };
  return table === 'acc' ? { kind: 'acms' } : undefined;
}

export function stateOfPart(part: Part, status: NodeStatus): RunState {
  if (part.kind === 'manager') return 'running';
  if (part.kind === 'application') return stateOf(status, 'exc', part.name);
  return stateOf(status, part.kind === 'acms' ? 'acc' : part.kind);
}

export function runs(part: Part, status: NodeStatus): boolean {
  return stateOfPart(part, status) === 'running';
}

/** The values that some restarts replace. What was stopped stays so, and loads nothing. */
export class Reach {
  constructor(
    private readonly parts: readonly Part[],
    private readonly status: NodeStatus,
  ) {}

  get tables(): TableName[] {
    const applications = this.status.processes
      .filter(({ entity }) => entity === 'exc')
      .map(({ name }) => name);
    return TABLE_NAMES.filter((table) => ['', ...applications].some((key) => this.has(table, key)));
  }

  /** Without `field`, whether it replaces any of the row. */
  has(table: TableName, key: string, field?: string): boolean {
    const own = field === undefined ? undefined : fieldOf(TABLES[table], field)?.restart;
    const restarts = (kind: Part['kind']): boolean => this.parts.some((part) => part.kind === kind);
    if (own !== undefined) return own === 'ACMS' && restarts('acms');
    const owner = ownerOf(table, key);
    if (owner) return runs(owner, this.status) && this.parts.some((part) => includes(part, owner));
    if (TABLES[table].durable) return false;
    // HP's guide says both of when stored collections are loaded.
    const withAcms = table === 'collections' || (table === 'parameters' && field === undefined);
    return restarts('manager') || (withAcms && restarts('acms'));
  }

  covers(finding: Finding): boolean {
    if (finding.key === undefined) return this.tables.includes(finding.table);
    const { row, field } = subjectOf(finding);
    return this.has(finding.table, row.key, field);
  }
}

function applicationOf(key: string): string {
  return key.split('/', 1).join();
}
