/** Says a thing once for all the nodes that it is true of. */
import { displayName, type Named } from '../../model/node.js';
import { count } from '../../text/words.js';

export interface NodeGroup<T> {
  readonly nodes: readonly string[];
  readonly value: T;
}

/** Groups the equal values that the nodes have, in order of first appearance. Values are plain data. */
export function groupNodes<N, T>(
  nodes: readonly N[],
  named: (node: N) => Named,
  valuesOf: (node: N) => readonly T[],
): NodeGroup<T>[] {
  const groups = new Map<string, { nodes: string[]; value: T }>();
  for (const node of nodes) {
    const name = displayName(named(node));
    for (const value of valuesOf(node)) {
      const signature = JSON.stringify(value);
      const group = groups.get(signature);
      if (group === undefined) groups.set(signature, { nodes: [name], value });
      else if (group.nodes.at(-1) !== name) group.nodes.push(name);
    }
  }
  return [...groups.values()];
}

/** A list as one value to group by, or no value if it is empty. */
export function unlessEmpty<T>(list: readonly T[]): (readonly T[])[] {
  return list.length > 0 ? [list] : [];
}

/** How many different nodes the groups hold. */
export function nodesIn(groups: readonly { readonly nodes: readonly string[] }[]): number {
  return new Set(groups.flatMap(({ nodes }) => nodes)).size;
}

/** A list no longer than this is spelt out, so that each name can be searched for. */
const SPELT_OUT = 12;
const SHORTEST_RUN = 3;

function successor(name: string): string | undefined {
  const [, stem, digits] = /^(.*\D|)(\d{1,9})$/.exec(name) ?? [];
  if (stem === undefined || digits === undefined) return undefined;
  return stem + String(Number(digits) + 1).padStart(digits.length, '0');
}

function runsOf(nodes: readonly string[]): string[][] {
  if (nodes.length <= SPELT_OUT) return nodes.map((node) => [node]);
  const runs: string[][] = [];
  let expected: string | undefined;
  for (const node of nodes) {
    if (node === expected) runs.at(-1)?.push(node);
    else runs.push([node]);
    expected = successor(node);
  }
  return runs.flatMap((run) => (run.length < SHORTEST_RUN ? run.map((node) => [node]) : [run]));
}

/** The names, with unbroken runs folded to `node1..node40`. `more` counts the nodes past `limit` entries. */
function foldNodes(nodes: readonly string[], limit = Infinity): { names: string[]; more: number } {
  const runs = runsOf(nodes);
  return {
    names: runs.slice(0, limit).map((run) => (run.length > 1 ? [run[0], run.at(-1)] : run).join('..')),
    more: runs.slice(limit).flat().length,
  };
}

/** `a`, `a, b (2 nodes)` or `a, b and 7 more (9 nodes)`, with each name passed through `show`. */
export function nodeList(nodes: readonly string[], show: (name: string) => string, limit?: number): string {
  const { names, more } = foldNodes(nodes, limit);
  const rest = more > 0 ? ` and ${more} more` : '';
  return names.map(show).join(', ') + rest + (nodes.length > 1 ? ` (${count(nodes.length, 'node')})` : '');
}
