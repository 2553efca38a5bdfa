/** `-f` and `-l` to the nodes of a run. Any invalid document stops it here, before the first connection. */
import { InputError } from '../../io/errors.js';
import { loadManifests, type Manifests } from '../../manifests/load.js';
import { formatProblem, isError, type Problem } from '../../manifests/problem.js';
import type { ParseOptions } from '../../manifests/resource.js';
import { review } from '../../manifests/review.js';
import type { AcmsConfig } from '../../model/config.js';
import type { Desired } from '../../model/desired.js';
import { type AcmsNode } from '../../model/node.js';
import { type Selector } from '../../model/selector.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import type { ManifestFlags } from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';
import { choose } from './choose.js';

export interface Fleet {
  /** Those that `-l` selects; never none. */
  readonly nodes: readonly AcmsNode[];
  readonly allNodes: readonly AcmsNode[];
  readonly configs: readonly AcmsConfig[];
  /** The files that manifests were read from. What -k builds is in none. */
  readonly files: readonly string[];
  readonly desired: (node: AcmsNode) => Desired;
  /** What `validate` warns of. They have been shown. */
  readonly warnings: readonly string[];
  /** The Git commit of the manifests, if they are in a repository. */
  readonly commit: () => Promise<string | undefined>;
}

interface LoadOptions extends ParseOptions {
  /** The command follows rollouts, so one that cannot be followed stops it. */
  readonly rollsOut?: boolean;
  /** Told of each file and folder that the result depends on, also when the load then fails. */
  readonly onRead?: (path: string) => void;
}

function readManifests({ filename = [] }: ManifestFlags, options?: ParseOptions): Promise<Manifests> {
  if (filename.length === 0) throw new InputError('no manifests are given; name a file or a folder with -f');
  if (filename.includes('')) throw new InputError('-f has an empty path, perhaps from an unset variable');
  return loadManifests(filename, options);
}

/** The manifests with every problem that can be found offline. */
export async function reviewFleet(flags: ManifestFlags): Promise<Manifests> {
  const manifests = await readManifests(flags);
  // With a document missing, what the rest lack or match would only be noise.
  if (manifests.problems.some(isError)) return manifests;
  if (manifests.nodes.length + manifests.configs.length === 0)
    throw new InputError('the manifests hold no AcmsNode and no AcmsConfig');
  const nodes = choose(manifests.nodes, flags, (node) => node);
  const { conflicts, lostCanaries, warnings } = review(manifests, nodes, new Date());
  return { ...manifests, nodes, problems: [...manifests.problems, ...conflicts, ...lostCanaries, ...warnings] };
}

/** Shows every warning that `validate` would. A conflict is left to the nodes that it refuses. */
export async function loadFleet(flags: ManifestFlags, terminal: Terminal, options: LoadOptions = {}): Promise<Fleet> {
  const manifests = await readManifests(flags, options);
  const { configs, files } = manifests;
  stopOnErrors(manifests.problems, terminal);
  if (manifests.nodes.length === 0)
    throw new InputError('the manifests hold no AcmsNode; add the file that has them with -f');
  const nodes = choose(manifests.nodes, flags, (node) => node);
  const { desired, lostCanaries, warnings } = review(manifests, nodes, new Date());
  const canaries = lostCanaries.map((each): Problem => (options.rollsOut ? each : { ...each, severity: 'warning' }));
  stopOnErrors([...canaries, ...warnings], terminal);
  return {
    nodes,
    allNodes: manifests.nodes,
    configs,
    files,
    desired,
    warnings: [...manifests.problems, ...warnings].map(formatProblem),
    commit: async () => (await import('./git.js')).commitOf(files, configs),
  };
}

function stopOnErrors(problems: readonly Problem[], terminal: Terminal): void {
  showProblems(problems, terminal);
  const errors = problems.filter(isError).length;
  if (errors > 0) throw new InputError(`${count(errors, 'error')} in the manifests, so no node was contacted`);
}

export function selected<T>(
  items: readonly T[],
  selector: Selector | undefined,
  nodeOf: (item: T) => AcmsNode,
): readonly T[] {
  return choose(items, { selector }, nodeOf);
}

export { named } from './choose.js';

export function showProblems(problems: readonly Problem[], terminal: Terminal): void {
  terminal.err(problems.map((problem) => printable(formatProblem(problem))).join('\n'));
}
