import type { Target } from './acms.js';
import type { CollectionRow } from './collections.js';
import { TableEditor, type Edit } from './editor.js';
import type { EntityRow } from './entity.js';
import type { Events, LogName } from './events.js';
import type { FilterRow, FilterTable, Message } from './filters.js';
import type { InterfaceName, InterfaceRow, State } from './interfaces.js';
import { loadOf, type Load, type LoadHost } from './load.js';
import type { LogRecord, LogSelection } from './log-file.js';
import type { Manager } from './manager.js';
import type { Operation, Operations } from './operations.js';
import { Refusal, type WriteResult } from './refusal.js';
import { SETTINGS, type Layer, type ProcessName, type Values } from './settings.js';
import type { Tables } from './tables.js';
import { parseTime } from './time.js';
import type { TableName, Via, WriteLog } from './write-log.js';

export const RIGHTS = ['READ', 'WRITE', 'OPER', 'SYSUPD'] as const;
export type Right = (typeof RIGHTS)[number];

/** Appendix B, and which tables live in ACMS's global section. */
const TABLES: Readonly<Record<TableName, { toWrite: Right; needsAcms: boolean }>> = {
  parameters: { toWrite: 'WRITE', needsAcms: false },
  interfaces: { toWrite: 'WRITE', needsAcms: false },
  traps: { toWrite: 'OPER', needsAcms: false },
  collections: { toWrite: 'WRITE', needsAcms: true },
  errorFilters: { toWrite: 'WRITE', needsAcms: true },
  system: { toWrite: 'OPER', needsAcms: true },
  applications: { toWrite: 'OPER', needsAcms: true },
  servers: { toWrite: 'OPER', needsAcms: true },
};

export const ACMS_VERSION = 'V5.0';

export interface SessionHost extends LoadHost {
  readonly manager: Manager | undefined;
  readonly events: Events;
  readonly filters: FilterTable;
  readonly log: WriteLog;
  readonly operations: Operations;
}

export interface CollectionPage {
  /** An empty slot is undefined, and counts toward the index. */
  readonly slots: readonly (CollectionRow | undefined)[];
  readonly last: boolean;
}

/** One client of the running manager. Get one from `SimulatedNode.login`, and close it. */
export class Session extends TableEditor {
  constructor(
    private readonly node: SessionHost,
    private readonly via: Via,
    private readonly holds: (right: Right) => boolean,
  ) {
    super();
  }

  close(): void {
    this.node.manager?.clients.delete(this);
  }

  /** For requests that are about no table, such as starting and stopping. */
  requireRight(right: Right): void {
    if (this.holds(right)) return;
    this.node.events.report('sec', 'warn', `A caller without ACMS$MGMT_${right} was refused`);
    throw new Refusal('NORIGHT', `the account does not hold ACMS$MGMT_${right}`);
  }

  /** Stops or starts something. Returns the operator command's message if that failed. */
  operate(operation: Operation): string | undefined {
    this.requireRight('OPER');
    return this.node.operations.run(operation);
  }

  version(): string {
    this.read('system');
    return ACMS_VERSION;
  }

  interfaceRows(): InterfaceRow[] {
    this.read('interfaces');
    return this.manager.interfaceRows();
  }

  setInterface(name: InterfaceName, state: State): WriteResult {
    return this.write({ table: 'interfaces', action: 'set', key: '', fields: { [name]: state } }, () => {
      if (name === 'rpc') throw new Refusal('NOSTOP');
      return this.manager.snmp.set(state);
    });
  }

  /** `max_rpc_return_recs` slots from `start`, up to the highest slot that was ever used. */
  collectionPage(start: number): CollectionPage {
    const { collections, parameters } = this.read('collections');
    const end = start + parameters.get('max_rpc_return_recs');
    return { slots: collections.slots.slice(start, end), last: end >= collections.slots.length };
  }

  filters(): readonly FilterRow[] {
    this.read('errorFilters');
    return this.node.filters.rows;
  }

  addFilter(message: Message): WriteResult {
    const edit: Edit = { table: 'errorFilters', action: 'add', key: String(message), fields: {} };
    return this.write(edit, () => this.node.filters.add(message));
  }

  deleteFilter(message: Message): WriteResult {
    const edit: Edit = { table: 'errorFilters', action: 'delete', key: String(message), fields: {} };
    return this.write(edit, () => this.node.filters.delete(message));
  }

  process(name: ProcessName): EntityRow {
    this.read('system');
    const entity = this.node.acms.processes[name];
    if (entity.state === 'never-started') throw new Refusal('NOT_VALID');
    return entity.row();
  }

  applications(): EntityRow[] {
    this.read('applications');
    return this.node.acms.rows('exc');
  }

  servers(): EntityRow[] {
    this.read('servers');
    return this.node.acms.rows('server');
  }

  runningProcesses(): EntityRow[] {
    this.read('system');
    return this.node.acms.entitiesOf().flatMap((entity) => (entity.state === 'running' ? entity.row() : []));
  }

  /** The figures of a row that this session has read. */
  load(row: EntityRow): Load {
    return loadOf(row, this.manager.tables.collections, this.node);
  }

  /** At most `max_rpc_return_recs` records. The logs can be read while ACMS is down. */
  logPage(name: LogName, selection: LogSelection): { records: LogRecord[]; more: boolean } {
    const most = this.read('parameters').parameters.get('max_rpc_return_recs');
    return this.node.events.logs[name].select(selection, most);
  }

  logRecords(name: LogName, selection: LogSelection): LogRecord[] {
    this.read('parameters');
    return this.node.events.logs[name].select(selection).records;
  }

  resetLog(name: LogName): void {
    this.requireRight('WRITE');
    this.node.events.reset(name);
  }

  /** A time as a client gave it, if it gave one. */
  timeOf(text: string | undefined): number | undefined {
    const time = text === undefined ? undefined : parseTime(text, this.node.now());
    if (text !== undefined && time === undefined) throw new Refusal('BADTIME');
    return time;
  }

  /** Changes ACMS's own settings. An active value that is not dynamic is accepted and ignored. */
  setEntity(target: Target, layer: Layer, fields: Values): WriteResult {
    const edit: Edit = { ...placeOf(target), action: 'set', fields };
    const change = (): WriteResult => {
      const entity = this.node.acms.writable(target);
      const rules = SETTINGS[entity.identity.kind];
      if (Object.keys(fields).some((name) => rules[name]?.home === 'sysgen') && !this.holds('SYSUPD')) {
        throw new Refusal('SECCHKFAIL');
      }
      return layer === 'active' ? entity.setActive(fields) : entity.setStored(fields);
    };
    return this.write(edit, change, layer);
  }

  protected read(table: TableName): Tables {
    this.manager.requests.get++;
    return this.open(table, 'READ');
  }

  protected write(edit: Edit, change: (tables: Tables) => WriteResult, layer: Layer = 'active'): WriteResult {
    // Appendix B asks only WRITE for the CP, unlike every other process.
    const right = edit.table === 'system' && edit.key === 'cp' ? 'WRITE' : TABLES[edit.table].toWrite;
    this.manager.requests.set++;
    return this.node.log.run({ via: this.via, layer, ...edit }, () => change(this.open(edit.table, right)));
  }

  private get manager(): Manager {
    if (!this.node.manager) throw new Refusal('FAIL', 'the Remote Manager is not running');
    return this.node.manager;
  }

  private open(table: TableName, right: Right): Tables {
    this.requireRight(right);
    if (TABLES[table].needsAcms && !this.node.acms.running) throw new Refusal('NOT_MAPPED');
    return this.manager.tables;
  }
}

function placeOf(target: Target): Pick<Edit, 'table' | 'key'> {
  if (typeof target === 'string') return { table: 'system', key: target };
  const application = target.application.toUpperCase();
  if (target.server === undefined) return { table: 'applications', key: application };
  return { table: 'servers', key: `${application}/${target.server.toUpperCase()}` };
}
