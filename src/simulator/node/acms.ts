import type { Files } from './cluster.js';
import { Entity, type Disk, type File, type EntityRow } from './entity.js';
import { Refusal } from './refusal.js';
import type { ProcessName } from './settings.js';

export interface ApplicationOptions {
  readonly name: string;
  readonly servers: readonly string[];
  /** Default: the name followed by `_EXC`. */
  readonly account?: string;
}

export const SAMPLE_APPLICATIONS: readonly ApplicationOptions[] = [
  { name: 'ORDERS', servers: ['READ_SERVER', 'UPDATE_SERVER'] },
  { name: 'BILLING', servers: ['INVOICE_SERVER'] },
];

/** A part of ACMS that stops and starts alone. `tsc` is the terminal subsystem, with its CPs. */
export type Subsystem = 'tsc' | 'qti' | { readonly application: string };

export type Target = ProcessName | { readonly application: string; readonly server?: string };

interface Application {
  readonly name: string;
  readonly exc: Entity;
  readonly servers: readonly Entity[];
  /** The rows of its previous run, which stay in the tables until they are reused. */
  stale: readonly EntityRow[];
}

/** ACMS itself: its processes and applications, and the files that they start from. */
export class Acms {
  readonly processes: Readonly<Record<ProcessName, Entity>>;
  readonly applications: readonly Application[];
  /** Since ACMS started. */
  applicationStarts = 0;
  private readonly disk: Disk;
  private booted: File = new Map();
  private lastPid = 0x2040_0100;

  constructor(
    applications: readonly ApplicationOptions[],
    { acmsgen, accounts }: Files,
    private readonly now: () => number,
    private readonly announce: (entity: Entity) => void,
  ) {
    this.disk = { acmsgen, sysuaf: accounts, sysgen: new Map() };
    const process = (kind: ProcessName, keeper: ProcessName = kind): Entity =>
      new Entity(
        { kind, account: () => String(this.processes[keeper].stored(`${kind}_username`)) },
        this.disk,
      );
    this.processes = {
      acc: process('acc'),
      tsc: process('tsc'),
      qti: process('qti'),
      cp: process('cp', 'tsc'),
    };
    this.applications = applications.map((options) => this.install(options));
  }

  get running(): boolean {
    return this.processes.acc.state === 'running';
  }

  /** OpenVMS reads its SYSGEN values. */
  boot(): void {
    this.booted = new Map(this.disk.sysgen);
  }

  /** Starts one subsystem, or all of ACMS but for the subsystems in `except`. */
  start(subsystem?: Subsystem, except: readonly Subsystem[] = []): void {
    if (subsystem && !this.running) throw new Refusal('NOT_MAPPED');
    if (!this.running) this.applicationStarts = 0;
    const skipped = except.flatMap((other) => this.entitiesOf(other));
    const starting = this.entitiesOf(subsystem).filter(
      (one) => one.state !== 'running' && !skipped.includes(one),
    );
    for (const application of this.applications) {
      const { exc, servers } = application;
      if (!starting.includes(exc)) continue;
      this.applicationStarts++;
      application.stale =
        subsystem && exc.state === 'stopped' ? [exc, ...servers].map((one) => one.row()) : [];
    }
    for (const entity of starting) {
      entity.start(++this.lastPid, this.booted, this.now());
      this.announce(entity);
    }
  }

  stop(subsystem?: Subsystem): void {
    for (const entity of this.entitiesOf(subsystem)) {
      if (entity.state !== 'running') continue;
      entity.state = 'stopped';
      this.announce(entity);
    }
  }

  /** The EXC or server table, stale rows first. */
  rows(kind: 'exc' | 'server'): EntityRow[] {
    return this.applications
      .flatMap(({ exc, servers, stale }) => [
        ...stale,
        ...(exc.state === 'never-started' ? [] : [exc, ...servers].map((one) => one.row())),
      ])
      .filter((row) => row.kind === kind);
  }

  /** What a write goes to. An application must be running to take one. */
  writable(target: Target): Entity {
    if (typeof target === 'string') return this.processes[target];
    const { exc, servers } = this.application(target.application);
    if (exc.state !== 'running') throw new Refusal('NOSUCHAPPL', 'the application is not running');
    if (target.server === undefined) return exc;
    const name = target.server.toUpperCase();
    const server = servers.find((one) => one.identity.server === name);
    if (!server) throw new Refusal('NOT_FOUND');
    return server;
  }

  live(target: Target): Entity {
    const entity = this.writable(target);
    if (entity.state !== 'running') throw new Refusal('NOT_VALID', 'the process is not running');
    return entity;
  }

  entitiesOf(subsystem?: Subsystem): Entity[] {
    const { acc, tsc, cp, qti } = this.processes;
    if (subsystem === 'tsc') return [tsc, cp];
    if (subsystem === 'qti') return [qti];
    const applications = subsystem ? [this.application(subsystem.application)] : this.applications;
    const entities = applications.flatMap(({ exc, servers }) => [exc, ...servers]);
    return subsystem ? entities : [acc, tsc, cp, qti, ...entities];
  }

  private application(name: string): Application {
    const found = this.applications.find((one) => one.name === name.toUpperCase());
    if (!found) throw new Refusal('NOSUCHAPPL', `there is no application ${name}`);
    return found;
  }

  private install(options: ApplicationOptions): Application {
    const application = options.name.toUpperCase();
    const account = (): string => options.account?.toUpperCase() ?? `${application}_EXC`;
    const servers = options.servers.map(
      (server) =>
        new Entity({ kind: 'server', application, server: server.toUpperCase(), account }, this.disk),
    );
    return {
      name: application,
      exc: new Entity({ kind: 'exc', application, account }, this.disk),
      servers,
      stale: [],
    };
  }
}
