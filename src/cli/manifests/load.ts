/** `-f`, `-k`, `-l` and `--node` to the nodes of a run. Any invalid document stops it here, before the first connection. */
import { InputError } from '../../io/errors.js';
import { loadManifests, type Manifests, type ReadOptions } from '../../manifests/load.js';
import { formatProblem, isError, type Problem } from '../../manifests/problem.js';
import { review } from '../../manifests/review.js';
import type { AcmsConfig } from '../../model/config.js';
import type { Desired } from '../../model/desired.js';
import { type AcmsNode } from '../../model/node.js';
import type { AcmsWaiver } from '../../model/waiver.js';
import { printable } from '../../text/printable.js';
import { count } from '../../text/words.js';
import type { ConnectionFlags, JournalFlags, ManifestFlags } from '../flags.js';
import { failIfUnpinned } from '../fleet/unpinned.js';
import type { Terminal } from '../terminal/terminal.js';
import { choose } from './choose.js';

export interface Fleet {
  /** Those that `-l` and `--node` choose; never none. */
  readonly nodes: readonly AcmsNode[];
  readonly allNodes: readonly AcmsNode[];
  readonly configs: readonly AcmsConfig[];
  readonly waivers: readonly AcmsWaiver[];
  /** The files that manifests were read from. What -k builds is in none. */
  readonly files: readonly string[];
  readonly desired: (node: AcmsNode) => Desired;
  /** What `validate` warns of. They have been shown. */
  readonly warnings: readonly string[];
  /** The Git commit of the manifests, if they are in a repository. */
  readonly commit: () => Promise<string | undefined>;
}

interface LoadOptions extends Pick<ReadOptions, 'unpinned' | 'onRead' | 'enforcing'> {
  /** The command follows rollouts, so one that cannot be followed stops it. */
  readonly rollsOut?: boolean;
  /** It plans deletions, as one that rolls out does, so a skipped file whose rows would be pruned stops it. */
  readonly prunes?: boolean;
  /** A node without its host key fails the run only by being unread, and so not at all if it is left out. */
  readonly sparesUnpinned?: boolean;
}

type Flags = ManifestFlags & JournalFlags & Pick<ConnectionFlags, 'secrets' | 'idl' | 'aliases'>;

export function readManifests(flags: Flags, options: ReadOptions): Promise<Manifests> {
  const { filename = [], kustomize = [], secrets, journal, idl, aliases } = flags;
  if (filename.length + kustomize.length === 0)
    throw new InputError('no manifests are given; name a file or a folder with -f, or in .acmsctl.yaml');
  if (filename.includes('')) throw new InputError('-f has an empty path, perhaps from an unset variable');
  if (kustomize.includes('')) throw new InputError('-k has an empty path, perhaps from an unset variable');
  // A command without these flags must leave out the same files as one with them.
  const variables = ['SECRETS', 'JOURNAL', 'IDL', 'ALIASES'].map((name) => process.env[`ACMSCTL_${name}`]);
  const reserved = [secrets, journal, idl, aliases, ...variables].flatMap((path) => path || []);
  return loadManifests(filename, { ...options, kustomize, reserved });
}

/** The manifests with every problem that can be found offline. */
export async function reviewFleet(flags: ManifestFlags): Promise<Manifests> {
  const manifests = await readManifests(flags, { unbuilt: true });
  // With a document missing, what the rest lack or match would only be noise.
  if (manifests.problems.some(isError)) return manifests;
  if (manifests.nodes.length + manifests.configs.length + manifests.waivers.length === 0)
    throw new InputError('the manifests hold no AcmsNode and no AcmsConfig');
  const nodes = choose(manifests.nodes, flags, (node) => node);
  const { conflicts, lostCanaries, warnings } = review(manifests, nodes, new Date());
  return { ...manifests, nodes, problems: [...manifests.problems, ...conflicts, ...lostCanaries, ...warnings] };
}

/** Shows every warning that `validate` would. A conflict is left to the nodes that it refuses. */
export async function loadFleet(flags: ManifestFlags, terminal: Terminal, options: LoadOptions = {}): Promise<Fleet> {
  const manifests = await readManifests(flags, { ...options, keyless: true, readOnly: !options.rollsOut && !options.prunes });
  const { configs, waivers, files } = manifests;
  stopOnErrors(manifests.problems, terminal);
  if (manifests.nodes.length === 0)
    throw new InputError('the manifests hold no AcmsNode; add the file that has them with -f');
  const nodes = choose(manifests.nodes, flags, (node) => node);
  const { desired, lostCanaries, warnings } = review(manifests, nodes, new Date());
  const canaries = lostCanaries.map((each): Problem => (options.rollsOut ? each : { ...each, severity: 'warning' }));
  stopOnErrors([...canaries, ...warnings], terminal);
  if (!options.unpinned && !options.sparesUnpinned) failIfUnpinned(manifests.nodes, terminal);
  return {
    nodes,
    allNodes: manifests.nodes,
    configs,
    waivers,
    files,
    desired,
    warnings: [...manifests.problems, ...warnings].map(formatProblem),
    commit: async () =>
      (await import('./git/commit.js')).commitOf(manifests, (why) => terminal.err(printable(`warning: ${why}`))),
  };
}

export function stopOnErrors(problems: readonly Problem[], terminal: Terminal): void {
  showProblems(problems, terminal);
  const errors = problems.filter(isError).length;
  if (errors > 0) throw new InputError(`${count(errors, 'error')} in the manifests, so no node was contacted`);
}

export function showProblems(problems: readonly Problem[], terminal: Terminal): void {
  terminal.err(problems.map((problem) => printable(formatProblem(problem))).join('\n'));
}
