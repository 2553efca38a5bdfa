import { ConfigIndex } from '../../manifests/config-index.js';
import type { Desired } from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import { matches, type Selectable, type Selector } from '../../model/selector.js';
import { SelectorIndex } from '../../model/selector-index.js';
import type { ConfigEntry } from './entries.js';

/** Configs arrive one at a time. So many are tried on every node before the index is built again. */
const MAX_UNFILED = 64;

/** The configs of one namespace. A change of status alone, which is most changes, costs no index. */
export class ConfigSet {
  private readonly entries = new Map<string, ConfigEntry>();
  private readonly unfiled = new Set<string>();
  private filed = new SelectorIndex<readonly [name: string, selector: Selector]>(
    [],
    ([, selector]) => selector,
  );
  private merged: ConfigIndex | undefined;

  get size(): number {
    return this.entries.size;
  }

  update(name: string, after: ConfigEntry | undefined): void {
    const before = this.entries.get(name);
    if (after) this.entries.set(name, after);
    else this.entries.delete(name);
    const edited = before?.parsed !== after?.parsed;
    if (edited) this.merged = undefined;
    if (edited || before?.earlier !== after?.earlier) this.unfiled.add(name);
  }

  /** By name: those that concern the node, or may have it for a canary. */
  near(node: Selectable): ConfigEntry[] {
    if (this.unfiled.size > MAX_UNFILED) {
      const selectors = [...this.entries.values()].flatMap((config) =>
        selectorsOf(config).map((selector) => [config.name, selector] as const),
      );
      this.filed = new SelectorIndex(selectors, ([, selector]) => selector);
      this.unfiled.clear();
    }
    const names = new Set([...this.filed.matching(node).map(([name]) => name), ...this.unfiled]);
    return [...names]
      .flatMap((name) => this.entries.get(name) ?? [])
      .filter((config) => selectorsOf(config).some((selector) => matches(selector, node)))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  desired(node: AcmsNode): Desired {
    this.merged ??= new ConfigIndex([...this.entries.values()].flatMap(({ parsed }) => parsed.value ?? []));
    return this.merged.desired(node);
  }
}

/** Of every node that the config's status is counted from. */
export function selectorsOf({ selector, earlier, parsed }: ConfigEntry): Selector[] {
  return [selector, earlier?.selector, parsed.value?.rollout?.canarySelector].filter(
    (each) => each !== undefined,
  );
}
