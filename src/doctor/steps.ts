/** What a diagnosis is made of. */
import type { NodeRoute } from '../drivers/routes.js';
import type { Log } from '../io/log.js';
import type { DesiredTable } from '../model/desired.js';
import type { AcmsNode, Named } from '../model/node.js';
import type { TableName } from '../model/table.js';
import type { Transcript } from './capture.js';

/** `node` holds what belongs to neither path: the host's name, and the comparison of the two. */
export type Path = 'node' | 'rpc' | 'ssh';

export interface Remedy {
  readonly advice: string;
  /** To type on the node, unless the advice says otherwise. */
  readonly commands?: readonly string[];
}

export interface Step {
  readonly path: Path;
  readonly name: string;
  /** A warning is a failure in something that the manifests do not rely on. */
  readonly status: 'ok' | 'warning' | 'failed' | 'skipped';
  readonly detail: string;
  /** The table that the step read, if it read one. */
  readonly table?: TableName;
  /** The single faults behind `detail`, where there can be many. */
  readonly items?: readonly string[];
  readonly remedy?: Remedy;
}

export interface Diagnosis extends Named {
  readonly host: string;
  /** No step failed. */
  readonly healthy: boolean;
  readonly steps: readonly Step[];
}

/** One node's examination. */
export interface NodeCheck {
  readonly node: AcmsNode;
  /** What the manifests declare for it. */
  readonly declared: readonly DesiredTable[];
  readonly way: NodeRoute;
  readonly timeoutMs: number;
  readonly log: Log;
  readonly signal: AbortSignal;
  readonly transcript: Transcript;
  readonly steps: Step[];
}

type Extras = Pick<Step, 'table' | 'items' | 'remedy'>;

/** Writes down the steps of one path. Where the path is not `needed`, a failure is only a warning. */
export class Checklist {
  constructor(
    private readonly steps: Step[],
    private readonly path: Path,
    private readonly needed = true,
  ) {}

  ok(name: string, detail: string, extras?: Extras): void {
    this.steps.push({ path: this.path, name, status: 'ok', detail, ...extras });
  }

  skip(name: string, detail: string): void {
    this.steps.push({ path: this.path, name, status: 'skipped', detail });
  }

  fail(name: string, detail: string, extras?: Extras, needed = true): void {
    const status = needed && this.needed ? 'failed' : 'warning';
    this.steps.push({ path: this.path, name, status, detail, ...extras });
  }
}
