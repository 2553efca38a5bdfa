/** The port through which a layer is read and written. Drivers implement it; the engine knows no more. */
import type { Entity } from '../model/figures/catalogue.js';
import type { ProcessStatus } from '../model/figures/status.js';
import type { LogName, LogRecord } from '../model/log-records.js';
import type { AcmsNode } from '../model/node.js';
import type { Row, RowRef } from '../model/rows.js';
import type { Target, Values } from '../model/table.js';

/** What a node says of one of its own fields. It overrides the catalogue. */
export interface Hint {
  readonly min?: number;
  readonly max?: number;
  readonly dynamic?: boolean;
}

/** The reason for an unread field that a sound screen lacks too. It fails only a config that declares the field. */
export const NEVER_SHOWN = 'ACMSMGR does not show it; only RPC reads it';

export interface Read {
  readonly kind: 'read';
  /**
   * The whole table, fixed and stale rows included. A table of one row has one, with the key `''`, or
   * none if its process never started.
   */
  readonly rows: readonly Row[];
  /** Why a field is left out of the rows' values, such as a name that the IDL lacks. */
  readonly unreadFields?: Values;
  /** By key or field: the length at which text fills its column on the screen, and can no longer be read. */
  readonly widths?: Readonly<Record<string, number>>;
  readonly hints?: Readonly<Record<string, Hint>>;
}

export interface Unread {
  readonly kind: 'unread';
  /** What failed and what to do about it. */
  readonly reason: string;
  /** The path to the node is down, so this driver's other tables would fail in the same way. */
  readonly unreachable?: boolean;
  /** The node showed the table, and we could not understand it. A row of ours can be the cause. */
  readonly garbled?: boolean;
}

export type TableRead = Read | Unread;

/** One call or command. */
export interface Write extends Target, RowRef {
  readonly action: 'add' | 'set' | 'delete';
  /** The fields to write. Every other field keeps its value. Empty for a delete. */
  readonly values: Values;
  /** What those fields held; the whole row for a delete, and empty for an add. */
  readonly before: Values;
  /** Where the table `setsWholeRow`: the row's other fields, for a driver that cannot leave them alone. */
  readonly unchanged?: Values;
  /** The configs that ask for it. */
  readonly sources: readonly string[];
  /** Of a write to quotas: the OpenVMS account whose record it changes. */
  readonly account?: string;
  /** Of a write to a file that a cluster shares: every member that has it, this node too, by `displayName`. */
  readonly reaches?: readonly string[];
}

export type WriteResult =
  /** The node said yes. Only a read makes it done. */
  | { readonly kind: 'accepted' }
  /** The node took some fields and not those in `refused`, which holds the reason for each. */
  | { readonly kind: 'partial'; readonly reason: string; readonly refused: Values }
  /** The node said no, or certainly never got the write. */
  | { readonly kind: 'refused'; readonly reason: string }
  /** It may or may not have happened. */
  | { readonly kind: 'unknown'; readonly reason: string };

/**
 * No method rejects: trouble, an abort included, comes back as a result. A driver gets one call at
 * a time. A driver connects on first use, connects again after a loss, and never sends a write twice.
 */
export interface Driver {
  read(target: Target, signal: AbortSignal): Promise<TableRead>;
  /** Without any I/O: why this write cannot be expressed, such as a name that will not bind. */
  objection(write: Write): string | undefined;
  /** Without any I/O: why these fields could never be read, such as a name that will not bind. */
  unreadable?(target: Target, fields: readonly string[]): string[];
  write(write: Write, signal: AbortSignal): Promise<WriteResult>;
}

export type ProcessesRead =
  /** Every row, stale ones too. There is none for a process that never started. */
  | { readonly kind: 'read'; readonly processes: readonly ProcessStatus[]; readonly version?: string }
  /** The Remote Manager answered that ACMS is not running. */
  | { readonly kind: 'acmsDown' }
  | Unread;

export interface LogQuery {
  readonly log: LogName;
  /** A time as OpenVMS writes it. */
  readonly since: string;
  /** Of the records at that time, the first that is wanted, or -1 for all. A driver may give all anyway. */
  readonly duplicate: number;
}

export interface LogPage {
  readonly kind: 'read';
  readonly records: readonly LogRecord[];
  readonly more: boolean;
}

/** Reads what a node does, where a driver reads how it is set. It cannot write, and no method rejects. */
export interface Monitor {
  processes(entity: Entity, signal: AbortSignal): Promise<ProcessesRead>;
  logPage(query: LogQuery, signal: AbortSignal): Promise<LogPage | Unread>;
  /** The node's local time, as OpenVMS writes it. No RPC tells it, so this needs SSH. */
  clock(signal: AbortSignal): Promise<string | Unread>;
}

/** The drivers of one node, for one run. */
export interface Session {
  driver(target: Target): Driver;
  /** It shares the connection of the active layer's driver, so the two take one call at a time. */
  monitor(): Monitor;
  close(): Promise<void>;
}

/** Makes no connection by itself. */
export type Connect = (node: AcmsNode) => Session;
