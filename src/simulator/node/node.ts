import { Acms, SAMPLE_APPLICATIONS, type ApplicationOptions, type Subsystem, type Target } from './acms.js';
import { Cluster, type Files } from './cluster.js';
import { CollectionTable } from './collections.js';
import { ConfigEditor } from './editor.js';
import { Events } from './events.js';
import type { FilterTable } from './filters.js';
import { Manager } from './manager.js';
import { Operations, type Part } from './operations.js';
import { Refusal } from './refusal.js';
import { RIGHTS, Session, type Right } from './session.js';
import { takeSnapshot, type NodeState, type Snapshot } from './snapshot.js';
import { loadTables, newConfigFile, type Tables } from './tables.js';
import { WriteLog, type WriteRecord, type WriteRequest } from './write-log.js';

export interface NodeOptions {
  readonly name: string;
  readonly now?: () => number;
  readonly cluster?: Cluster;
  readonly applications?: readonly ApplicationOptions[];
  /** Subsystems that the site's startup leaves alone. */
  readonly neverStarted?: readonly Subsystem[];
  /** How long SNMP takes to start or stop. Default 0. */
  readonly snmpDelayMs?: number;
}

/** An OpenVMS node with ACMS and its Remote Manager. It has no sockets and no timers. */
export class SimulatedNode {
  readonly name: string;
  readonly now: () => number;
  readonly acms: Acms;
  readonly cluster: Cluster | undefined;
  readonly filters: FilterTable;
  readonly events: Events;
  readonly log = new WriteLog((request) => takeSnapshot(this.reachedBy(request)));
  readonly operations = new Operations(this);
  /** What the node grants the one account that manages it. Tests change these. */
  readonly access = { proxy: true, rights: new Set<Right>(RIGHTS) };
  /** A person at the console, with every right and no need of a login. */
  readonly byHand = { active: new Session(this, 'hand', () => true), stored: new ConfigEditor(this, 'hand') };
  private readonly files: Files;
  /** The size of the collection table, which outlasts the Remote Manager. */
  private slots = 0;
  /** Undefined while the Remote Manager is stopped. */
  manager: Manager | undefined;
  /** Called when the Remote Manager has stopped or started. */
  onManagerChange: (() => void) | undefined;

  constructor(private readonly options: NodeOptions) {
    this.name = options.name;
    this.now = options.now ?? Date.now;
    this.cluster = options.cluster;
    this.files = Cluster.filesOf(options.cluster, this.now);
    this.filters = this.files.filters;
    this.events = new Events(this);
    this.acms = new Acms(options.applications ?? SAMPLE_APPLICATIONS, this.files, this.now, (entity) => {
      if (this.manager) this.events.processChanged(entity.row());
    });
    this.start('openvms');
  }

  /** Undefined while the file is missing. */
  get configFile(): Tables | undefined {
    return this.files.config.tables;
  }

  set configFile(tables: Tables | undefined) {
    this.files.config.tables = tables;
  }

  /** Every write request so far, refused ones too. */
  get writes(): readonly WriteRecord[] {
    return this.log.records;
  }

  snapshot(): Snapshot {
    const { manager, configFile, filters, acms } = this;
    return takeSnapshot({ active: manager?.tables, stored: configFile, filters: filters.rows, acms });
  }

  /** Takes one of `max_logins` until the session is closed. The caller has checked any password. */
  login(via: 'rpc' | 'acmsmgr', by: 'proxy' | 'password' = 'proxy'): Session {
    if (this.manager?.tables.interfaces.rpc !== 'enabled') {
      throw new Refusal('FAIL', 'the Remote Manager is not running, or its RPC interface is disabled');
    }
    if (by === 'proxy' && !this.access.proxy) throw new Refusal('NOPROXY');
    const session = new Session(this, via, (right) => this.access.rights.has(right));
    this.manager.admit(session);
    return session;
  }

  /** The configuration file, for ACMSCFG. */
  acmscfg(): ConfigEditor {
    return new ConfigEditor(this, 'acmscfg');
  }

  /** What ACMSCFG does when its question is answered with yes. It counts as a write. */
  createConfigFile(): void {
    this.log.run(
      { via: 'acmscfg', layer: 'stored', table: 'parameters', action: 'add', key: '', fields: {} },
      () => {
        this.configFile ??= newConfigFile(this.now);
        return { refused: {}, messages: [] };
      },
    );
  }

  /** Holds figures, by the node's names for them, until the process stops. They show while their class is collected. */
  setFigures(target: Target, figures: Readonly<Record<string, number>>): void {
    this.acms.live(target).hold(figures);
  }

  restart(part: Part = 'manager'): void {
    this.stop(part);
    this.start(part);
  }

  stop(part: Part): void {
    if (part === 'acms' || part === 'openvms') this.acms.stop();
    else if (part !== 'manager') this.acms.stop(part);
    if ((part === 'manager' || part === 'openvms') && this.manager) {
      this.events.report('mgr', 'warn', 'The Remote Manager is stopping');
      this.manager = undefined;
      this.onManagerChange?.();
    }
  }

  /** Starting what already runs does nothing. */
  start(part: Part): void {
    if (part === 'openvms') {
      if (!this.manager && !this.acms.running) this.acms.boot();
      this.startAcms();
      this.startManager();
    } else if (part === 'manager') this.startManager();
    else if (part === 'acms') this.startAcms();
    else this.acms.start(part);
  }

  /** ACMS alone, as ACMS/START SYSTEM starts it. `start` stands for the site's whole startup. */
  startSystem(subsystems: readonly Subsystem[]): void {
    const all: Subsystem[] = [
      'tsc',
      'qti',
      ...this.acms.applications.map(({ name }) => ({ application: name })),
    ];
    this.startAcms(all.filter((each) => !subsystems.includes(each)));
  }

  private reachedBy({ layer, table }: WriteRequest): NodeState {
    if (table === 'system' || table === 'applications' || table === 'servers') return { acms: this.acms };
    if (layer === 'stored') return { stored: this.configFile };
    return { active: this.manager?.tables, filters: this.filters.rows };
  }

  private get startupFile(): Tables {
    return this.configFile ?? newConfigFile(this.now);
  }

  private startManager(): void {
    if (this.manager) return;
    this.manager = new Manager(
      loadTables(this.startupFile, this.slots, this.now),
      this.options.snmpDelayMs ?? 0,
      this.now,
    );
    this.events.report('log', 'info', 'The log file is open');
    this.onManagerChange?.();
  }

  /** ACMS sizes the collection table and fills it from the file as it starts (sections 9.4 and 9.10.1). */
  private startAcms(except = this.options.neverStarted): void {
    if (this.acms.running) return;
    this.slots = this.startupFile.parameters.get('total_entity_slots');
    const tables = this.manager?.tables;
    if (tables) {
      const { rows } = this.startupFile.collections;
      tables.collections = new CollectionTable(this.now, rows, this.slots);
      tables.parameters.values = { ...tables.parameters.values, total_entity_slots: this.slots };
    }
    this.acms.start(undefined, except);
  }
}
