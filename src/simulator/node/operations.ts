/** The stops and starts that clients ask for (sections 8.44 to 8.54 and 11.45 to 11.54). */
import type { Acms, Subsystem } from './acms.js';
import { Refusal } from './refusal.js';

/** What can be stopped and started. `manager` is the Remote Manager; `openvms` is everything. */
export type Part = 'manager' | 'acms' | 'openvms' | Subsystem;

export interface Operation {
  readonly action: 'stop' | 'start';
  readonly part: Part;
  /** Of a stop: running tasks are cancelled. */
  readonly cancel?: boolean;
  /** Of a start of ACMS: what starts with it. Applications never do. */
  readonly qti?: boolean;
  readonly terminals?: boolean;
}

interface Host {
  readonly acms: Acms;
  stop(part: Part): void;
  start(part: Part): void;
  startSystem(subsystems: readonly Subsystem[]): void;
}

const MAX_RECORDS = 1000;
const SITE_QUEUES = 2;

export class Operations {
  /** The latest that were asked for, failed ones too, such as `stop tsc` or `stop ORDERS cancel`. */
  readonly records: string[] = [];
  /** While it is set, each fails and changes nothing. */
  failing = false;

  constructor(private readonly node: Host) {}

  /** Returns the operator command's message if that failed. */
  run({ action, part, cancel, qti, terminals }: Operation): string | undefined {
    const { node } = this;
    this.records.push(
      `${action} ${typeof part === 'string' ? part : part.application}${cancel ? ' cancel' : ''}`,
    );
    if (this.records.length > MAX_RECORDS) this.records.shift();
    if (this.failing) return `%ACMSOPS-E-FAILED, the ${action} did not succeed`;
    if (this.runs(part) === (action === 'start'))
      return `%ACMSOPS-E-WRONGSTATE, it is ${action === 'start' ? 'running' : 'stopped'} already`;
    if (action === 'stop') node.stop(part);
    else if (part !== 'acms') node.start(part);
    else node.startSystem([...(terminals ? (['tsc'] as const) : []), ...(qti ? (['qti'] as const) : [])]);
    // No call starts a queue.
    if (action === 'start' && (part === 'qti' || (part === 'acms' && qti))) this.holdQueues(0);
    return undefined;
  }

  /** What the site's ACMS/START QUEUE commands do. */
  startQueues(): void {
    if (this.node.acms.processes.qti.state === 'running') this.holdQueues(SITE_QUEUES);
  }

  private holdQueues(started: number): void {
    this.node.acms.processes.qti.hold({ started_queues: started });
  }

  private runs(part: Part): boolean {
    const { acms } = this.node;
    if (part === 'manager' || part === 'openvms') return true;
    if (part === 'acms') return acms.running;
    if (!acms.running) throw new Refusal('NOT_MAPPED');
    return acms.entitiesOf(part)[0]?.state === 'running';
  }
}
