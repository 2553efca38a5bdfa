/**
 * The journal's format. A journal is a folder, and each run appends JSON lines to a file of its own,
 * so that two runs never contend for one.
 */
import { dataOf } from '../data/parsed.js';
import type { AcmsNode } from '../model/node.js';
import type { Outcome } from '../reconcile/apply/results.js';
import type { Write } from '../reconcile/port.js';

export const JOURNAL_VERSION = 2;
/** Its lines have no hashes. */
export const UNCHAINED_VERSION = 1;
export const RUN_SUFFIX = '.jsonl';
/** The time in UTC, so that ids sort by it, and four random digits. */
export const RUN_ID = /^\d{8}-\d{6}-\d{3}-[\da-f]{4}$/;

export interface RunHeader {
  /** `apply`, `rollback`, `restart` or `operator`. */
  readonly command: string;
  readonly user: string;
  readonly commit?: string;
  /** What was applied: the manifests, a saved plan, or the run that is rolled back. */
  readonly source?: string;
  /** The run that this one takes back, directly or through a saved plan. */
  readonly rollbackOf?: string;
  /** The reason that was given with `--ignore-windows`. */
  readonly ignoredWindows?: string;
}

/** A line of another run, which existed when the line that holds the link was written. */
export interface Link {
  readonly run: string;
  readonly hash: string;
}

/** One thing that a restart does to a node. */
export interface Step {
  /** Such as `stop` or `start`. */
  readonly action: string;
  readonly target: string;
  readonly detail?: string;
}

export interface StepOutcome {
  /** Such as `done`, `failed` or `unknown`. */
  readonly status: string;
  readonly message?: string;
  /** Of a check: what ran before, and is not seen to run. */
  readonly down?: readonly string[];
}

export type Line =
  | ({
      readonly type: 'run';
      readonly version: number;
      readonly id: string;
      readonly time: string;
      readonly follows?: readonly Link[];
    } & RunHeader)
  /** Before a node's first intent: all that a rollback needs to reach it. */
  | { readonly type: 'node'; readonly node: AcmsNode }
  | {
      readonly type: 'intent';
      readonly entry: number;
      readonly time: string;
      /** `namespace/name` */
      readonly node: string;
      readonly write: Write;
      readonly undoes?: number;
    }
  | { readonly type: 'outcome'; readonly entry: number; readonly time: string; readonly outcome: Outcome }
  | ({ readonly type: 'step'; readonly step: number; readonly time: string; readonly node: string } & Step)
  | ({ readonly type: 'stepOutcome'; readonly step: number; readonly time: string } & StepOutcome)
  /** It counts what came before it, so that a reader can tell what is missing. Earlier releases did not. */
  | {
      readonly type: 'end';
      readonly time: string;
      readonly entries?: number;
      readonly lines?: number;
      readonly follows?: readonly Link[];
    };

export function nodeKey({ namespace, name }: AcmsNode): string {
  return `${namespace}/${name}`;
}

/** The well-formed links in parsed data. */
export function linksIn(value: unknown): Link[] {
  return (Array.isArray(value) ? value : []).flatMap((item) => {
    const { run, hash } = dataOf(item);
    return typeof run === 'string' && RUN_ID.test(run) && typeof hash === 'string' ? { run, hash } : [];
  });
}

/** Undefined if the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
