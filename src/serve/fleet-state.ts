/** The last word on each node, and whether it can still be believed. All that `serve` shows comes from here. */
import type { NodeStatus } from '../model/figures/status.js';
import { byName, displayName, type Named } from '../model/node.js';
import type { DriftReport } from '../model/report.js';
import { withoutExpired } from '../report/drift/expiry.js';
import { asUnread } from '../report/drift/unread.js';
import type { CollectionLine } from '../report/status/collect.js';
import type { PairedTable } from '../report/tables/paired.js';
import type { Clock } from '../runtime/clock.js';

const TOO_OLD = 'the last read is too old to say how the node is now';

export interface Pass {
  readonly item: DriftReport;
  /** How long ago the node was read. Infinity if nobody can say. */
  readonly ageMs: number;
  readonly freshForMs: number;
  readonly tables?: readonly PairedTable[];
  readonly status?: NodeStatus;
  /** What would turn on the figures that `status` lacks. */
  readonly toCollect?: readonly CollectionLine[];
}

export interface NodeNow extends Omit<Pass, 'ageMs'> {
  /** Left out if the node has not been read. */
  readonly ageMs?: number;
  /** `waiting`: a result is on its way. Unless the node is `current`, its report says Unknown. */
  readonly freshness: 'current' | 'waiting' | 'old';
}

/** Something wrong with the server or its input, which every page shows. */
export interface Notice {
  readonly title: string;
  readonly lines: readonly string[];
  /** Otherwise its lines are folded away. */
  readonly severe: boolean;
}

export interface FleetListener {
  passed(pass: Pass): void;
  /** Nothing is known of the node for now. */
  awaited(item: DriftReport): void;
  left(node: Named): void;
}

interface Entry extends Pass {
  /** When it was noted, by both clocks: one stands still while the machine sleeps, and the other can be set back. */
  readonly noted: { readonly elapsed: number; readonly time: number };
  readonly unread: boolean;
}

export class FleetState {
  /** By subject. */
  readonly notices = new Map<string, Notice>();
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly clock: Clock,
    private readonly listener: FleetListener,
  ) {}

  record(pass: Pass): void {
    this.note(pass, false);
    this.listener.passed({ ...pass, item: withoutExpired(pass.item, this.clock.now()) });
  }

  /** Drops what was known of the node. Of `item` only the name, the tables and the commit are used. */
  expect(item: DriftReport, why: string, freshForMs: number): void {
    const blank = doubted({ ...item, report: { ...item.report, findings: [] } }, why);
    this.note({ item: blank, ageMs: 0, freshForMs }, true);
    this.listener.awaited(blank);
  }

  /** For a node of which the new commit asks just what the old one did. */
  carryOver(node: Named, commit: string | undefined): void {
    const entry = this.entries.get(displayName(node));
    if (!entry) return;
    const item = { ...entry.item, report: { ...entry.item.report, commit } };
    this.entries.set(displayName(node), { ...entry, item });
  }

  forget(node: Named): void {
    if (this.entries.delete(displayName(node))) this.listener.left(node);
  }

  node(node: Named): NodeNow | undefined {
    const entry = this.entries.get(displayName(node));
    return entry && this.judged(entry);
  }

  /** In no particular order. */
  nodes(): NodeNow[] {
    return Array.from(this.entries.values(), (entry) => this.judged(entry));
  }

  /** In the order of their names. */
  reports(): DriftReport[] {
    return this.nodes()
      .map(({ item }) => item)
      .sort((a, b) => byName(a.metadata, b.metadata));
  }

  private note(pass: Pass, unread: boolean): void {
    const noted = { elapsed: this.clock.elapsed(), time: this.clock.now().getTime() };
    this.entries.set(displayName(pass.item.metadata), { ...pass, noted, unread });
  }

  private judged({ noted, unread, ...read }: Entry): NodeNow {
    const pass = { ...read, item: withoutExpired(read.item, this.clock.now()) };
    const since = Math.max(this.clock.elapsed() - noted.elapsed, this.clock.now().getTime() - noted.time);
    const ageMs = pass.ageMs + since;
    const late = ageMs > pass.freshForMs;
    if (unread) return { ...pass, ageMs: undefined, freshness: late ? 'old' : 'waiting' };
    if (!late) return { ...pass, ageMs, freshness: 'current' };
    const said = pass.item.freshness?.state === 'Stale' || ageMs === Infinity;
    return { ...pass, item: said ? pass.item : doubted(pass.item, TOO_OLD), ageMs, freshness: 'old' };
  }
}

/** A skipped node claims nothing that could be doubted. */
export function doubted(item: DriftReport, why: string): DriftReport {
  return item.report.skipped === undefined ? asUnread(item, why) : item;
}
