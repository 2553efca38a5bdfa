import { secretOf } from '../../drivers/credentials.js';
import { sharingKeys } from '../../model/neighbours.js';
import { matches, NAME_LABEL, type Requirement, type Selector } from '../../model/selector.js';
import type { NodeEntry } from './entries.js';
import { EntryIndex } from './entry-index.js';

/** The nodes that are not being deleted, found without looking at each. */
export class NodeSet {
  private readonly byLabel = new EntryIndex(labelTerms);
  private readonly bySharing = new EntryIndex(sharingTerms);
  private readonly bySecret = new EntryIndex(secretTerms);

  update(before: NodeEntry | undefined, after: NodeEntry | undefined): void {
    for (const index of [this.byLabel, this.bySharing, this.bySecret])
      index.update(before, after?.deleting ? undefined : after);
  }

  countIn(namespace: string): number {
    return this.byLabel.count(namespace);
  }

  /** Only those that meet the selector's rarest requirement are tried. */
  matching(namespace: string, selector: Selector): NodeEntry[] {
    const size = (terms: readonly string[]): number =>
      terms.reduce((sum, term) => sum + this.byLabel.count(term), 0);
    const rarest = selector
      .map((requirement) => termsMeeting(namespace, requirement))
      .reduce((best, terms) => (size(terms) < size(best) ? terms : best), [namespace]);
    return rarest.flatMap((term) => [...this.byLabel.in(term)]).filter((node) => matches(selector, node));
  }

  /** `key` is one of `sharingKeys`. */
  sharing(key: string): NodeEntry[] {
    return [...this.bySharing.in(key)];
  }

  /** Its twins and fellow members, in any shard. */
  neighboursOf(node: NodeEntry): NodeEntry[] {
    const sharing = new Set(node.deleting ? [] : sharingTerms(node).flatMap((key) => this.sharing(key)));
    return [...sharing].filter(({ key }) => key !== node.key);
  }

  namingSecret(namespace: string, name: string): NodeEntry[] {
    return [...this.bySecret.in(`${namespace} ${name}`)];
  }
}

function labelTerms({ namespace, name, labels }: NodeEntry): string[] {
  const all = Object.entries({ ...labels, [NAME_LABEL]: name });
  return [namespace, ...all.map(([key, value]) => `${namespace} ${key}=${value}`)];
}

function termsMeeting(namespace: string, { key, operator, values }: Requirement): string[] {
  if (operator !== 'In' || values.length === 0) return [namespace];
  return [...new Set(values)].map((value) => `${namespace} ${key}=${value}`);
}

function sharingTerms({ parsed }: NodeEntry): string[] {
  return parsed.value ? sharingKeys(parsed.value) : [];
}

function secretTerms({ namespace, parsed: { value } }: NodeEntry): string[] {
  const secrets = value ? [secretOf(value), secretOf(value, 'jump')] : [];
  return secrets.flatMap(({ name }) => (name === undefined ? [] : `${namespace} ${name}`));
}
