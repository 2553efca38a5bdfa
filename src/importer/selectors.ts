import { InputError } from '../io/errors.js';
import type { AcmsNode } from '../model/node.js';
import { matches, NAME_LABEL, type Selector } from '../model/selector.js';

export interface Choice {
  readonly selector: Selector;
  /** For the name of a config: `orders1`, `env-prod` or `3-nodes`. */
  readonly tag: string;
  /** For a comment. */
  readonly words: string;
}

const MAX_LABEL_VALUE = 63;

/** A selector for exactly the `wanted` nodes among `all`: a label that they alone have, or else their names. */
export function selectorFor(wanted: readonly AcmsNode[], all: readonly AcmsNode[]): Choice {
  const nameless = wanted.find(({ name }) => name.length > MAX_LABEL_VALUE);
  // One node that happens to be alone with a label says nothing about that label.
  const labels = wanted.length > 1 || nameless ? Object.entries(wanted[0]?.labels ?? {}) : [];
  for (const [key, value] of labels) {
    const selector: Selector = [{ key, operator: 'In', values: [value] }];
    const isSelected = (node: AcmsNode): boolean => matches(selector, node);
    if (wanted.every(isSelected) && all.filter(isSelected).length === wanted.length) {
      return {
        selector,
        tag: `${key.split('/').at(-1) ?? ''}-${value}`,
        words: `the nodes with ${key}=${value}`,
      };
    }
  }
  const byName = selectorByName(wanted);
  if (byName) return byName;
  throw new InputError(
    `${nameless?.name ?? ''}: a name of over ${MAX_LABEL_VALUE} characters cannot be selected; shorten it, or give the node a label of its own`,
  );
}

/** Undefined if a name is too long for a label. */
export function selectorByName(wanted: readonly AcmsNode[]): Choice | undefined {
  const names = wanted.map(({ name }) => name);
  if (names.some((name) => name.length > MAX_LABEL_VALUE)) return undefined;
  return {
    selector: [{ key: NAME_LABEL, operator: 'In', values: names }],
    tag: names.length > 2 ? `${names.length}-nodes` : names.join('-'),
    words: names.length > 2 ? `these ${names.length} nodes` : names.join(' and '),
  };
}
