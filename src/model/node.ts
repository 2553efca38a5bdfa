/** An AcmsNode, with its defaults filled in. It holds no secret, so plans and the journal carry it whole. */
import { DAY, SECOND, millisecondsOf } from '../text/duration.js';

export const GROUP = 'acmsoperator.io';
export const VERSION = 'v1alpha1';
export const API_VERSION = `${GROUP}/${VERSION}`;

export type Labels = Readonly<Record<string, string>>;

export interface Named {
  readonly name: string;
  readonly namespace: string;
}

export interface RpcSpec {
  /** Left out: ask the portmapper. */
  readonly port?: number;
  readonly portmapperPort: number;
  /** The portmapper and RPC travel inside the node's SSH connection. */
  readonly tunnel?: boolean;
  /** The AUTH_UNIX identity. */
  readonly proxy: { readonly machine: string; readonly uid: number; readonly gid: number };
}

interface AcmsmgrSpec {
  /** `login` runs ACMSMGR LOGIN in the same process, with a password from the Secret. */
  readonly access: 'proxy' | 'login';
  /** The name for ACMSMGR's /NODE. Left out: the node that we are logged in to. */
  readonly node?: string;
  /** The account for `login`. Left out: the SSH user. */
  readonly username?: string;
}

/** An SSH server through which a node's own is reached. */
export interface JumpSpec {
  readonly host: string;
  readonly port: number;
  readonly username: string;
  /** Left out: the CLI uses the SSH agent. */
  readonly secretRef?: { readonly name: string };
  readonly hostKey: string;
}

export interface SshSpec {
  readonly port: number;
  readonly username: string;
  /** Left out: the CLI uses the SSH agent. */
  readonly secretRef?: { readonly name: string };
  /** One line of a public key file. Empty until it is pinned; only `doctor` then contacts the node. */
  readonly hostKey: string;
  readonly legacyAlgorithms: boolean;
  readonly acmsmgr: AcmsmgrSpec;
  readonly jump?: JumpSpec;
}

/** What the members of an OpenVMS Cluster can have in common. */
export const STORES = ['config', 'filters', 'acmsgen', 'accounts'] as const;
export type Store = (typeof STORES)[number];

export interface ClusterSpec {
  /** In upper case. It names a cluster within the node's namespace. */
  readonly name: string;
  readonly shares: readonly Store[];
}

export interface NodeSpec {
  readonly host: string;
  readonly rpc: RpcSpec;
  readonly ssh?: SshSpec;
  readonly activeVia: 'rpc' | 'ssh';
  readonly suspend: boolean;
  readonly cluster?: ClusterSpec;
  /** Between passes, as it was written. Left out: that of the operator, or of `serve`. */
  readonly interval?: string;
  /** The site's own command procedures. Only `acmsctl restart` runs them. */
  readonly restart?: { readonly acms?: string; readonly manager?: string };
}

export interface AcmsNode extends Named {
  readonly labels: Labels;
  readonly spec: NodeSpec;
}

export const NODE_DEFAULTS = {
  portmapperPort: 111,
  proxy: { machine: 'GITOPS', uid: 4, gid: 200 },
  sshPort: 22,
} as const;

export const INTERVAL_LIMITS = { min: 10 * SECOND, max: 7 * DAY } as const;

/** The longest time between two passes over the node, in milliseconds. */
export function intervalOf({ spec }: AcmsNode, usualMs: number): number {
  return millisecondsOf(spec.interval ?? '') ?? usualMs;
}

/** `name` in the default namespace, `namespace/name` elsewhere. Unique within a kind. */
export function displayName({ name, namespace }: Named): string {
  return namespace === 'default' ? name : `${namespace}/${name}`;
}

function sortKey(name: string): string {
  return `${name.replace(/\d+/g, (digits) => digits.padStart(12, '0'))} ${name}`;
}

function compare(left: string, right: string): number {
  return left < right ? -1 : Number(left > right);
}

/** Orders as people count: node2 before node10. */
export function inNameOrder(a: string, b: string): number {
  return compare(sortKey(a), sortKey(b));
}

export function byName(a: Named, b: Named): number {
  return compare(a.namespace, b.namespace) || inNameOrder(a.name, b.name);
}
