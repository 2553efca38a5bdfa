/** `-l` and `--node` to some of the nodes. A typing slip in either must not pass for a clean run. */
import { groupBy } from '../../data/group-by.js';
import { InputError } from '../../io/errors.js';
import { displayName, type Labels, type Named } from '../../model/node.js';
import { matches, type Selector } from '../../model/selector.js';
import { nearest } from '../../text/nearest.js';
import { count } from '../../text/words.js';
import type { NodeFlags } from '../flags.js';

interface Labelled extends Named {
  readonly labels?: Labels;
}

/** In lower case, as Kubernetes has them. */
function namesOf({ name, namespace }: Named): string[] {
  return [name.toLowerCase(), `${namespace}/${name}`.toLowerCase()];
}

function folded(name: string): string {
  return name.trim().toLowerCase();
}

/** Whether a node passes both flags. */
export function isChosen({ selector = [], node = [] }: NodeFlags): (each: Labelled) => boolean {
  const wanted = new Set(node.map(folded));
  return (each) =>
    matches(selector, each) && (wanted.size === 0 || namesOf(each).some((name) => wanted.has(name)));
}

/** The items whose nodes pass both flags, in their own order. `noun` is what an error calls them. */
export function choose<T>(
  items: readonly T[],
  flags: NodeFlags,
  nodeOf: (item: T) => Labelled,
  noun = 'node',
): readonly T[] {
  const { selector, node: names = [] } = flags;
  if (selector === undefined && names.length === 0) return items;
  const find = finder(items.map(nodeOf));
  for (const name of names) {
    if (!find(name).some((node) => matches(selector ?? [], node)))
      throw new InputError(`-l leaves out ${name}, which --node names; a node must pass both`);
  }
  const passes = isChosen(flags);
  const chosen = items.filter((item) => passes(nodeOf(item)));
  if (chosen.length > 0) return chosen;
  const advice = items.some((item) => matches(inLowerCase(selector ?? []), nodeOf(item)))
    ? 'labels keep their case, so try it in lower case'
    : 'check its labels';
  throw new InputError(`-l matches none of the ${count(items.length, noun)}; ${advice}`);
}

function inLowerCase(selector: Selector): Selector {
  return selector.map(({ key, operator, values }) => ({ key: folded(key), operator, values: values.map(folded) }));
}

/** The nodes with these names, in the order of the names; all of them if there are no names. */
export function named<Node extends Named>(nodes: readonly Node[], names: readonly string[]): readonly Node[] {
  return names.length === 0 ? nodes : [...new Set(names.flatMap(finder(nodes)))];
}

/** A bare name finds the node of that name in every namespace. */
function finder<Node extends Named>(nodes: readonly Node[]): (name: string) => Node[] {
  const known = groupBy(
    nodes.flatMap((node) => namesOf(node).map((name) => ({ name, node }))),
    ({ name }) => name,
  );
  return (name) => {
    const found = known.get(folded(name));
    if (found) return found.map(({ node }) => node);
    if (folded(name) === '') throw new InputError('a node name is empty, perhaps from an unset variable');
    const close = known.get(nearest(name, known.keys()) ?? '')?.[0];
    const guess = close ? `; did you mean ${displayName(close.node)}?` : '';
    const advice = name.includes(',') ? '; give each name on its own' : guess;
    throw new InputError(`there is no node named ${name}${advice}`);
  };
}
