/** Finds the selectors that match a node without trying each, so that an override for every node stays cheap. */
import { NAME_LABEL, matches, type Requirement, type Selectable, type Selector } from './selector.js';

interface Entry<T> {
  readonly item: T;
  readonly selector: Selector;
  readonly position: number;
}

/** What every node has, for the selectors that ask for no label. */
const ANY = '';

/** A node can meet the requirement only if it has one of these. */
function termsOf({ key, operator, values }: Requirement): string[] {
  if (operator !== 'In' && operator !== 'Exists') return [ANY];
  return values.length === 0 ? [key] : values.map((value) => `${key}=${value}`);
}

/** Each selector is filed under its rarest requirement, and tried only on the nodes that meet that one. */
export class SelectorIndex<T> {
  private readonly filed = new Map<string, Entry<T>[]>();

  constructor(items: readonly T[], selectorOf: (item: T) => Selector) {
    const entries = items.map((item, position) => ({ item, selector: selectorOf(item), position }));
    const uses = new Map<string, number>([[ANY, Infinity]]);
    for (const { selector } of entries)
      for (const term of selector.flatMap(termsOf)) uses.set(term, (uses.get(term) ?? 0) + 1);
    const cost = (terms: readonly string[]): number =>
      terms.reduce((sum, term) => sum + (uses.get(term) ?? 0), 0);

    for (const entry of entries) {
      const rarest = entry.selector
        .map(termsOf)
        .reduce((best, terms) => (cost(terms) < cost(best) ? terms : best), [ANY]);
      for (const term of rarest) {
        const filed = this.filed.get(term) ?? [];
        filed.push(entry);
        this.filed.set(term, filed);
      }
    }
  }

  /** The items whose selectors match the node, in the order in which they were given. */
  matching(node: Selectable): T[] {
    const labels = Object.entries({ ...node.labels, [NAME_LABEL]: node.name });
    const terms = labels.flatMap(([key, value]) => [key, `${key}=${value}`]);
    return this.find(terms, (selector) => matches(selector, node));
  }

  /** The items whose requirements are all among these, and which so match every node that these do. */
  impliedBy(requirements: Selector): T[] {
    const spelt = (requirement: Requirement): string => JSON.stringify(requirement);
    const known = new Set(requirements.map(spelt));
    return this.find(requirements.flatMap(termsOf), (selector) =>
      selector.every((each) => known.has(spelt(each))),
    );
  }

  private find(terms: readonly string[], passes: (selector: Selector) => boolean): T[] {
    const candidates = new Set([ANY, ...terms].flatMap((term) => this.filed.get(term) ?? []));
    return [...candidates]
      .filter(({ selector }) => passes(selector))
      .sort((a, b) => a.position - b.position)
      .map(({ item }) => item);
  }
}
