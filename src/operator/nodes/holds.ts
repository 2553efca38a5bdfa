/**
 * Deleting a config, or relabelling nodes, changes what nodes should have without changing any spec, so no rollout
 * stages it. Such a change is held on each node until a person releases it. `status.selection` remembers what the
 * node last followed, so this needs no finalizer, and holds also for a change made while no operator ran.
 */
import { holdOf, type Hold } from '../../model/controls.js';
import type { Clock } from '../../runtime/clock.js';
import { durationText, MINUTE } from '../../text/duration.js';
import { timestamp } from '../../text/timestamp.js';
import { count } from '../../text/words.js';
import { scheduleIn } from '../configs/freeze.js';
import { policyOf, stagesNewcomers } from '../configs/rollout.js';
import type { Inventory } from '../inventory.js';
import type { ConfigEntry, NodeEntry } from '../resources/entries.js';
import type { Selection } from '../resources/status.js';
import type { Assignment } from './assignment.js';

/** So many nodes of a namespace may change configs by their labels within the window. */
export const RELABEL_LIMITS = { staged: 1, plain: 3, windowMs: 10 * MINUTE } as const;

export interface HoldDecision {
  /** Why the node gets no writes. */
  readonly reason: string | undefined;
  /** When the hold ends by itself, if it does. */
  readonly until: string | undefined;
  /** `differs`: the node was not shown to have all that its present configs ask. */
  selectionAfter(differs: boolean): Selection;
}

export class Holds {
  /** By namespace, the nodes that may count as relabelled. */
  private readonly suspects = new Map<string, Set<string>>();

  constructor(
    private readonly inventory: Inventory,
    private readonly clock: Clock,
  ) {}

  notice({ key, namespace }: NodeEntry): void {
    this.suspects.set(namespace, (this.suspects.get(namespace) ?? new Set<string>()).add(key));
  }

  forget({ key, namespace }: NodeEntry): void {
    this.suspects.get(namespace)?.delete(key);
    if (this.suspects.get(namespace)?.size === 0) this.suspects.delete(namespace);
  }

  /** `terminating`: the namespace is being deleted, config by config, and nothing releases that. */
  decide({ entry, configs }: Assignment, terminating: boolean): HoldDecision {
    const before = entry.status.selection;
    const pending = before && !isReleased(entry) ? before : undefined;
    const moved = pending && this.movedBy(entry, pending);
    const freeze = pending && this.leftFreeze(entry, pending, configs);
    const reason = terminating
      ? 'the namespace is being deleted'
      : pending &&
        (this.deletion(entry, pending, configs) ??
          (freeze && `${freeze.config} was deleted or has lost this node, and ${freeze.message}`) ??
          (moved && this.excess(entry, moved)));
    const staged = configs.filter(policyOf).map(({ name, uid }) => ({ name, uid }));
    const scheduled = configs.flatMap((config) => scheduleIn(config) ?? []);
    return {
      reason,
      until: freeze?.opens,
      selectionAfter: (differs) => {
        if (before && entry.parsed.value?.spec.suspend) return before;
        if (before && reason !== undefined && differs) return { ...before, held: true };
        return {
          labels: entry.labels,
          staged: staged.length > 0 ? staged : undefined,
          scheduled: scheduled.length > 0 ? scheduled : undefined,
          relabelTime: moved ? timestamp(this.clock.now()) : before?.relabelTime,
          lastHandledRelease: entry.release,
        };
      },
    };
  }

  /** A config that is back under its name, with a rollout, stages its own writes. */
  private deletion(
    entry: NodeEntry,
    { staged = [] }: Selection,
    configs: readonly ConfigEntry[],
  ): string | undefined {
    const gone = staged.filter(
      ({ name, uid }) =>
        this.inventory.configNamed(entry.namespace, name)?.uid !== uid &&
        !configs.some((config) => config.name === name && policyOf(config)),
    );
    return gone.length > 0
      ? `${gone.map(({ name }) => name).join(', ')} had a rollout and was deleted`
      : undefined;
  }

  /** A node does not get out of a freeze by losing the config. One that is gone keeps the windows that it had. */
  private leftFreeze(
    entry: NodeEntry,
    { scheduled = [] }: Selection,
    configs: readonly ConfigEntry[],
  ): Hold | undefined {
    return scheduled
      .filter(({ config }) => !configs.some(({ name }) => name === config))
      .map((remembered) => {
        const config = this.inventory.configNamed(entry.namespace, remembered.config);
        const schedule = config?.parsed.value ? scheduleIn(config) : remembered;
        return schedule && holdOf(schedule, this.clock.now());
      })
      .find(Boolean);
  }

  /** The configs that select the node by its old labels or its new, if these are not the same. */
  private movedBy(entry: NodeEntry, { labels }: Selection): ConfigEntry[] | undefined {
    const [was, now] = [this.inventory.configsOf({ ...entry, labels }), this.inventory.configsOf(entry)];
    const left = was.some((config) => !now.includes(config));
    const joined = now.some((config) => !was.includes(config) && !stagesNewcomers(config, entry.name));
    return left || joined ? [...was, ...now] : undefined;
  }

  private excess(entry: NodeEntry, configs: readonly ConfigEntry[]): string | undefined {
    const { staged, plain, windowMs } = RELABEL_LIMITS;
    const limit = configs.some(policyOf) ? staged : plain;
    return entry.status.selection?.held === true || this.othersRelabelled(entry, limit)
      ? `new labels gave more than ${count(limit, 'node')} other configs within ${durationText(windowMs)}`
      : undefined;
  }

  /** Whether there are at least so many, in any shard. */
  private othersRelabelled({ key, namespace }: NodeEntry, amount: number): boolean {
    const suspects = this.suspects.get(namespace) ?? new Set();
    let found = 0;
    for (const other of suspects) {
      if (other === key) continue;
      const node = this.inventory.nodes.get(other);
      if (!node || !this.isRelabelled(node)) suspects.delete(other);
      else if (++found >= amount) return true;
    }
    return false;
  }

  private isRelabelled(node: NodeEntry): boolean {
    const { selection } = node.status;
    if (!selection || node.parsed.value?.spec.suspend !== false) return false;
    const sinceMs = this.clock.now().getTime() - Date.parse(selection.relabelTime ?? '');
    return (
      sinceMs < RELABEL_LIMITS.windowMs || (!isReleased(node) && this.movedBy(node, selection) !== undefined)
    );
  }
}

function isReleased({ release, status }: NodeEntry): boolean {
  return release !== undefined && release !== status.selection?.lastHandledRelease;
}
