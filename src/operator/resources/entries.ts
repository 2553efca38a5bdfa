/** What the caches keep of nodes and configs. A spec is parsed once for each generation. */
import { canonicalJson, digest } from '../../data/digest.js';
import { dataOf, type Data } from '../../data/parsed.js';
import { formatProblem, type Problem } from '../../manifests/problem.js';
import { parseResource } from '../../manifests/resource.js';
import type { AcmsConfig } from '../../model/config.js';
import { API_VERSION, type AcmsNode, type Labels, type Named } from '../../model/node.js';
import { matches, type Selector } from '../../model/selector.js';
import { someOf } from '../../text/words.js';
import { CONFIGS, keyOf, shapes, type KubeObject } from '../kube/objects.js';
import { completedSpecOf, unpackSpec } from './completed-spec.js';
import { COMMIT_ANNOTATION, RECONCILE_ANNOTATION, RELEASE_ANNOTATION, RESUME_ANNOTATION } from './names.js';
import { configStatusSchema } from './schemas/config-status.js';
import { nodeStatusSchema } from './schemas/node-status.js';
import type { ConfigStatus, KeptSpec, NodeStatus, RolloutStatus } from './status.js';

const PROBLEMS_SHOWN = 5;

export interface Entry extends Named {
  readonly key: string;
  readonly uid: string;
  readonly resourceVersion: string;
  readonly generation: number;
  /** The value of the annotation that asks for a pass. */
  readonly request: string | undefined;
}

/** A resource, or why it is invalid. */
export type Checked<T> =
  { readonly value: T; readonly problem?: never } | { readonly value?: never; readonly problem: string };

export interface NodeEntry extends Entry {
  readonly labels: Labels;
  readonly labelsDigest: string;
  readonly deleting: boolean;
  /** The value of the annotation that releases a hold. */
  readonly release: string | undefined;
  readonly parsed: Checked<AcmsNode>;
  readonly status: NodeStatus;
}

/** `partial`: only its selector is known. */
type Earlier = AcmsConfig & { readonly partial: boolean };

export interface ConfigEntry extends Entry {
  readonly parsed: Checked<AcmsConfig>;
  /** A selector that is itself invalid could have meant any node, so it selects all. */
  readonly selector: Selector;
  readonly spec: Data;
  /** Of what is to be written. It leaves out when: `suspend` and `windows`. */
  readonly specDigest: string;
  /** `status.rollout`, if it is about this spec. */
  readonly rollout: RolloutStatus | undefined;
  /** Nodes quote it in their status. It changes with the spec, and when a rollout is resumed. */
  readonly revision: string;
  readonly resume: string | undefined;
  readonly commit: string | undefined;
  readonly status: ConfigStatus;
  readonly admitted: ReadonlySet<string>;
  /** The config as it was when its last rollout completed, or else before its freeze, until the nodes may follow. */
  readonly earlier: Earlier | undefined;
}

const isNodeStatus = shapes.compile<NodeStatus>(nodeStatusSchema);
const isConfigStatus = shapes.compile<ConfigStatus>(configStatusSchema);

export function readNode(object: KubeObject, before: NodeEntry | undefined): NodeEntry {
  const entry = entryOf(object);
  const labels = object.metadata.labels ?? {};
  const labelsDigest = digest(labels);
  const unchanged = before && sameSpec(before, entry) && before.labelsDigest === labelsDigest;
  return {
    ...entry,
    labels,
    labelsDigest,
    deleting: object.metadata.deletionTimestamp !== undefined,
    release: object.metadata.annotations?.[RELEASE_ANNOTATION],
    parsed: unchanged ? before.parsed : parseNode(object),
    status: isNodeStatus(object.status) ? object.status : {},
  };
}

export function readConfig(object: KubeObject, before: ConfigEntry | undefined): ConfigEntry {
  const entry = entryOf(object);
  const same = before && sameSpec(before, entry) ? before : undefined;
  const { parsed, selector } = same ?? parseConfig(object);
  const status = isConfigStatus(object.status) ? object.status : {};
  const spec = same?.spec ?? dataOf(object.spec);
  const specDigest = same?.specDigest ?? digest({ ...spec, suspend: undefined, windows: undefined });
  const isCurrent =
    status.rollout?.generation === entry.generation || status.rollout?.specDigest === specDigest;
  const rollout = isCurrent ? status.rollout : undefined;
  const followed = status.rollout
    ? rollout?.phase === 'Complete'
    : status.beforeFreeze?.specDigest === specDigest;
  const kept = (each: ConfigStatus): KeptSpec | undefined => each.rollout ?? each.beforeFreeze;
  const stored = (each: ConfigStatus): string => canonicalJson(completedSpecOf(kept(each)));
  const unchanged = same && stored(same.status) === stored(status) ? same.earlier : undefined;
  return {
    ...entry,
    parsed,
    selector,
    spec,
    specDigest,
    rollout,
    revision: `${entry.uid.slice(0, 8)}.${entry.generation}.${rollout?.resumes ?? 0}`,
    resume: object.metadata.annotations?.[RESUME_ANNOTATION],
    commit: object.metadata.annotations?.[COMMIT_ANNOTATION],
    status,
    admitted: new Set(rollout?.admitted),
    earlier: followed ? undefined : (unchanged ?? completedConfig(entry, kept(status))),
  };
}

/** A node that a new selector leaves out is part of the rollout too: other configs are about to take it over. */
export function concerns(
  { selector, earlier }: ConfigEntry,
  node: Pick<NodeEntry, 'name' | 'labels'>,
): boolean {
  return matches(selector, node) || (earlier !== undefined && matches(earlier.selector, node));
}

function completedConfig({ name, namespace }: Named, kept: KeptSpec | undefined): Earlier | undefined {
  const { spec, partial = false } = unpackSpec(kept) ?? {};
  if (!spec) return undefined;
  const { value } = parseConfig({
    apiVersion: API_VERSION,
    kind: CONFIGS.kind,
    metadata: { name, namespace },
    spec,
  }).parsed;
  return value && { ...value, partial };
}

/** A change of status alone, which is what each pass causes, leaves these the same. */
export function sameInputs(a: NodeEntry, b: NodeEntry): boolean {
  return sameSpec(a, b) && a.labelsDigest === b.labelsDigest && a.deleting === b.deleting;
}

export function sameSpec(a: Entry, b: Entry): boolean {
  return a.uid === b.uid && a.generation === b.generation;
}

export function entryOf({ metadata }: KubeObject): Entry {
  const { name, namespace, uid, resourceVersion, generation = 0, annotations } = metadata;
  const request = annotations?.[RECONCILE_ANNOTATION];
  return { key: keyOf(metadata), name, namespace, uid, resourceVersion, generation, request };
}

function parseNode(object: unknown): Checked<AcmsNode> {
  const parsed = parseResource(object);
  if (parsed.kind === 'node') return { value: parsed.node };
  return { problem: describe(parsed.kind === 'invalid' ? parsed.problems : []) };
}

function parseConfig(object: unknown): Pick<ConfigEntry, 'parsed' | 'selector'> {
  const parsed = parseResource(object);
  if (parsed.kind === 'config') return { parsed: { value: parsed.config }, selector: parsed.config.selector };
  const invalid = parsed.kind === 'invalid' ? parsed : undefined;
  return { parsed: { problem: describe(invalid?.problems ?? []) }, selector: invalid?.selector ?? [] };
}

export function describe(problems: readonly Problem[]): string {
  return someOf(
    problems.map((problem) => formatProblem(problem)),
    PROBLEMS_SHOWN,
    '\n',
  );
}
