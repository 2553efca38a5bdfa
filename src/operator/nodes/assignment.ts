import { digest } from '../../data/digest.js';
import { desiredFor } from '../../manifests/merge.js';
import { desiredAmong, type Surroundings } from '../../manifests/sharing.js';
import type { AcmsConfig } from '../../model/config.js';
import type { Desired } from '../../model/desired.js';
import { areTwins } from '../../model/neighbours.js';
import { byName, type AcmsNode } from '../../model/node.js';
import { clip } from '../../text/words.js';
import { holdsBack } from '../configs/rollout.js';
import type { ConfigEntry, NodeEntry } from '../resources/entries.js';
import { holdsTrials } from '../trials/trials.js';
import type { NodeWaivers } from '../waivers/waiver-set.js';

/** The longest that `drift --from` accepts. */
const MAX_COMMIT = 200;

/** A member of the node's cluster, with the configs that concern it. */
export interface Fellow {
  readonly entry: NodeEntry;
  readonly configs: readonly ConfigEntry[];
}

/** Everything that one pass over a node is decided from. */
export interface Assignment {
  readonly entry: NodeEntry;
  /** The configs that select the node, by name. */
  readonly configs: readonly ConfigEntry[];
  /** Those of them whose rollout has not reached the node. */
  readonly held: readonly ConfigEntry[];
  /** Changes with any of the specs, also a waiver's, and when the user asks for a pass. */
  readonly inputs: string;
  readonly fellows: readonly Fellow[];
  /** A member of the node's cluster that another shard has not let go of yet. */
  readonly foreignMember: string | undefined;
  /** Another AcmsNode with the same address. */
  readonly twin: AcmsNode | undefined;
  readonly waivers: NodeWaivers;
  desired(node: AcmsNode): Desired;
}

/** `configs` are those that concern the node, by name. */
export function assign(
  entry: NodeEntry,
  configs: readonly ConfigEntry[],
  fleet: Surroundings,
  fellows: readonly Fellow[],
  waivers: NodeWaivers,
): Assignment {
  const versions = configs.map(({ revision, request }) => [revision, request]);
  const node = entry.parsed.value;
  const twins = node ? fleet.neighboursOf(node).filter((other) => areTwins(node, other)) : [];
  return {
    entry,
    configs,
    held: configs.filter((config) => holdsBack(config, entry.name)),
    inputs: digest([entry.uid, entry.generation, entry.request, versions, ...waivers.valid]),
    waivers,
    desired: (each) => {
      const desired = desiredAmong(each, fleet);
      return waivers.valid.length > 0 ? { ...desired, waivers: waivers.valid } : desired;
    },
    fellows,
    foreignMember: fellows
      .map((fellow) => fellow.entry)
      .find(({ status }) => status.shard !== undefined && status.shard !== entry.status.shard)?.name,
    twin: twins.sort(byName)[0],
  };
}

/** What would be desired of the node had this config kept the spec that it last rolled out. */
export function desiredBefore(
  configs: readonly ConfigEntry[],
  node: AcmsNode,
  changed: ConfigEntry,
): Desired {
  const specOf = (config: ConfigEntry): AcmsConfig | undefined =>
    config === changed ? config.earlier : config.parsed.value;
  return desiredFor(
    node,
    configs.flatMap((config) => specOf(config) ?? []),
  );
}

export function sameAssignment(a: Assignment, b: Assignment): boolean {
  const held = ({ held }: Assignment): string => held.map(({ name }) => name).join(' ');
  const phases = ({ configs }: Assignment): string => configs.map(holdsTrials).join();
  return (
    a.inputs === b.inputs &&
    a.entry.labelsDigest === b.entry.labelsDigest &&
    a.entry.release === b.entry.release &&
    held(a) === held(b) &&
    phases(a) === phases(b) &&
    a.waivers.invalid?.name === b.waivers.invalid?.name &&
    a.waivers.unreadable === b.waivers.unreadable &&
    a.twin === b.twin &&
    a.foreignMember === b.foreignMember
  );
}

/** The Git commits that the configs are annotated with. */
export function commitOf({ configs }: Assignment): string | undefined {
  const commits = new Set(configs.flatMap(({ commit }) => commit ?? []));
  return clip([...commits].join(', '), MAX_COMMIT) || undefined;
}
