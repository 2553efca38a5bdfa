/** Says a thing once for all the nodes that it is true of. */
import { count } from '../model/text.js';

export interface NodeGroup<T> {
  readonly nodes: readonly string[];
  readonly value: T;
}

/** Groups equal plain data, in order of first appearance. */
export function groupNodes<T>(pairs: Iterable<readonly [node: string, value: T]>): NodeGroup<T>[] {
  const groups = new Map<string, { nodes: string[]; value: T }>();
  for (const [node, value] of pairs) {
    const signature = JSON.stringify(value);
    const group = groups.get(signature);
    if (group === undefined) groups.set(signature, { nodes: [node], value });
    else if (group.nodes.at(-1) !== node) group.nodes.push(node);
  }
  return [...groups.values()];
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
export function foldNodes(nodes: readonly string[], limit = Infinity): { names: string[]; more: number } {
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
