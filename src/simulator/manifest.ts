import { JUMP_USER, SSH_USER, type JumpHost } from './fleet.js';
import { LOOPBACK } from './loopback.js';
import type { ServedNode } from './served-node.js';
import { RESTART_PROCEDURES } from './terminal/site-procedures.js';

export const SECRET_NAME = 'acms-ssh';
export const JUMP_SECRET_NAME = 'acms-jump';

export interface ManifestOptions {
  readonly activeVia?: 'rpc' | 'ssh';
  readonly legacyAlgorithms?: boolean;
  readonly tunnel?: boolean;
}

export interface NodeManifest {
  readonly apiVersion: string;
  readonly kind: 'AcmsNode';
  readonly metadata: { readonly name: string; readonly labels: Readonly<Record<string, string>> };
  readonly spec: object;
}

/** The AcmsNode that reaches `served`. Every third node is `env: staging`, and shards `a` and `b` alternate. */
export function manifestOf(
  served: ServedNode,
  { activeVia, legacyAlgorithms, tunnel }: ManifestOptions = {},
  jump?: JumpHost,
): NodeManifest {
  const { node, rpc, terminal } = served;
  const number = Number(/\d+$/.exec(node.name)?.[0]);
  const labels = { env: number % 3 === 0 ? 'staging' : 'prod', shard: number % 2 === 0 ? 'b' : 'a' };
  const ssh = terminal && {
    port: terminal.port,
    username: SSH_USER,
    secretRef: { name: SECRET_NAME },
    hostKey: terminal.hostKey,
    ...(legacyAlgorithms && { legacyAlgorithms }),
    ...(jump && {
      jump: {
        host: LOOPBACK,
        port: jump.server.port,
        username: JUMP_USER,
        secretRef: { name: JUMP_SECRET_NAME },
        hostKey: jump.server.hostKey,
      },
    }),
  };
  return {
    apiVersion: 'acmsoperator.io/v1alpha1',
    kind: 'AcmsNode',
    metadata: { name: node.name, labels },
    spec: {
      host: LOOPBACK,
      rpc: {
        ...(rpc.portmapperPort === undefined ? { port: rpc.port } : { portmapperPort: rpc.portmapperPort }),
        ...(tunnel && { tunnel }),
      },
      ...(ssh && { ssh, restart: RESTART_PROCEDURES }),
      ...(node.cluster && { cluster: { name: node.cluster.name, shares: node.cluster.shares } }),
      ...(activeVia === 'ssh' && { activeVia }),
    },
  };
}
