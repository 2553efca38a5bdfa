import { digest } from '../../data/digest.js';
import { desiredStates } from '../../manifests/merge.js';
import type { AcmsConfig } from '../../model/config.js';
import type { Desired } from '../../model/desired.js';
import type { AcmsNode } from '../../model/node.js';
import { clip } from '../../text/words.js';
import { holdsBack } from '../configs/rollout.js';
import { concerns, type ConfigEntry, type NodeEntry } from '../resources/entries.js';

/** The longest that `drift --from` accepts. */
const MAX_COMMIT = 200;

/** Everything that one pass over a node is decided from. */
export interface Assignment {
  readonly entry: NodeEntry;
  /** The configs that select the node, by name. */
  readonly configs: readonly ConfigEntry[];
  /** Those of them whose rollout has not reached the node. */
  readonly held: readonly ConfigEntry[];
  /** Changes with any of the specs, and when the user asks for a pass. */
  readonly inputs: string;
  /** What the configs ask of the node if those in `held` may write nothing. */
  desired(node: AcmsNode, held: readonly ConfigEntry[]): Desired;
}

/** The configs of one namespace at one moment. */
export class ConfigSet {
  private readonly merged = new Map<string, (node: AcmsNode) => Desired>();
  readonly entries: readonly ConfigEntry[];

  constructor(entries: Iterable<ConfigEntry>) {
    this.entries = [...entries].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  assign(entry: NodeEntry): Assignment {
    const configs = this.entries.filter((config) => concerns(config, entry));
    const versions = configs.map(({ revision, request }) => [revision, request]);
    return {
      entry,
      configs,
      held: configs.filter((config) => holdsBack(config, entry.name)),
      inputs: digest([entry.uid, entry.generation, entry.request, versions]),
      desired: (node, held) => this.merger(held)(node),
    };
  }

  private merger(held: readonly ConfigEntry[]): (node: AcmsNode) => Desired {
    const key = held.map(({ name }) => name).join(' ');
    const merger =
      this.merged.get(key) ??
      desiredStates(
        this.entries.flatMap((entry) => {
          const config = entry.parsed.value;
          if (!config) return [];
          return held.includes(entry) ? heldBack(config, entry.earlier) : [config];
        }),
      );
    this.merged.set(key, merger);
    return merger;
  }
}

/**
 * A held config keeps its claims, so that no config of lower priority steps in. Its earlier spec stands just
 * below it for the same reason: otherwise dropping a value would hand it to another config on every node at once.
 */
function heldBack(config: AcmsConfig, earlier: AcmsConfig | undefined): AcmsConfig[] {
  const audited: AcmsConfig = { ...config, mode: 'audit' };
  if (!earlier) return [audited];
  const name = `the earlier spec of ${earlier.name}`;
  return [audited, { ...earlier, name, mode: 'audit', priority: earlier.priority - 0.5 }];
}

export function sameAssignment(a: Assignment, b: Assignment): boolean {
  const held = ({ held }: Assignment): string => held.map(({ name }) => name).join(' ');
  return a.inputs === b.inputs && a.entry.labelsDigest === b.entry.labelsDigest && held(a) === held(b);
}

/** The Git commits that the configs are annotated with. */
export function commitOf({ configs }: Assignment): string | undefined {
  const commits = new Set(configs.flatMap(({ commit }) => commit ?? []));
  return clip([...commits].join(', '), MAX_COMMIT) || undefined;
}
