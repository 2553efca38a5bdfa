import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { loadIdl, type Idl } from '../oncrpc/index.js';
import { Cluster, SimulatedNode, type NodeOptions, type Share } from './node/index.js';
import { ServedNode, type ServeOptions, type SshOptions } from './served-node.js';
import type { Terminal } from './terminal/server.js';
import type { TrapSender, TrapTarget } from './trap-sender.js';

export const SSH_USER = 'ACMSOPS';
export const JUMP_USER = 'jump';

export interface FleetOptions extends Partial<Omit<ServeOptions, 'ssh'>> {
  readonly count: number;
  /** The number in the first node's name. Default 1. */
  readonly first?: number;
  /** `false` serves RPC alone. */
  readonly ssh?: false | Pick<SshOptions, 'quirks' | 'legacyAlgorithms' | 'accounts'>;
  /** Also serves a jump host, which forwards to the nodes' SSH ports and to nothing else. */
  readonly jump?: boolean;
  /** Where every node sends its traps. */
  readonly traps?: TrapTarget;
  readonly node?: Omit<NodeOptions, 'name'>;
  /** The nodes form clusters of `size`, in order, named CL1, CL2 and so on. Those that are left over stand alone. */
  readonly clusters?: { readonly size: number; readonly shares: readonly Share[] };
}

/** What logs in to every node, under the keys of a Kubernetes Secret. */
type FleetSecret = Readonly<Record<'ssh-privatekey' | 'password', string>>;

export interface JumpHost {
  readonly server: Terminal;
  readonly secret: FleetSecret;
}

export interface Fleet {
  readonly nodes: readonly ServedNode[];
  /** Undefined in a fleet with no SSH. */
  readonly secret: FleetSecret | undefined;
  readonly jump?: JumpHost;
  close(): Promise<void>;
}

let bundled: Idl | undefined;
let login: Promise<{ secret: FleetSecret; authorizedKey: string }> | undefined;

export function bundledIdl(): Idl {
  return (bundled ??= loadIdl(createRequire(import.meta.url).resolve('#idl/simulator.x')));
}

/** Starts nodes named node1, node2 and so on. Each takes a descriptor for RPC, the portmapper and SSH. */
export async function startFleet(options: FleetOptions): Promise<Fleet> {
  const { count, first = 1, portmapper = true, latencyMs = 0, lateMs = 30_000 } = options;
  const { idl = bundledIdl(), onError = () => undefined } = options;
  const access = options.ssh === false ? undefined : await (login ??= makeLogin());
  const ssh = access && {
    ...options.ssh,
    username: SSH_USER,
    password: access.secret.password,
    authorizedKey: access.authorizedKey,
  };
  const serving: ServeOptions = { idl, portmapper, ssh, latencyMs, lateMs, onError, tunnel: options.tunnel };
  const { size, shares } = options.clusters ?? { size: Infinity, shares: [] };
  const clusters = Array.from(
    { length: Math.floor(count / size) },
    (_, index) => new Cluster(`CL${Math.ceil(first / size) + index}`, shares, options.node?.now),
  );
  const nodes = Array.from(
    { length: count },
    (_, index) =>
      new ServedNode(
        new SimulatedNode({
          ...options.node,
          name: `node${first + index}`,
          cluster: clusters[Math.floor(index / size)],
        }),
        serving,
      ),
  );
  let jump: JumpHost | undefined;
  let traps: TrapSender | undefined;
  const close = async (): Promise<void> => {
    for (const { node } of nodes) node.events.onTrap = undefined;
    await Promise.all([traps?.close(), jump?.server.close(), ...nodes.map((node) => node.close())]);
  };
  try {
    for (const node of nodes) await node.open();
    traps = options.traps && (await import('./trap-sender.js')).trapSender(options.traps, onError);
    for (const { node } of nodes) node.events.onTrap = traps?.send;
    if (options.jump) jump = await serveJumpHost(nodes);
  } catch (error) {
    await close();
    throw error;
  }
  return { nodes, secret: access?.secret, jump, close };
}

async function serveJumpHost(nodes: readonly ServedNode[]): Promise<JumpHost> {
  const { startJumpHost } = await import('./terminal/server.js');
  const { secret, authorizedKey } = await makeLogin();
  const ports = new Set(nodes.map(({ terminal }) => terminal?.port));
  const forwards = (port: number): boolean => ports.has(port);
  const server = await startJumpHost({
    username: JUMP_USER,
    password: secret.password,
    authorizedKey,
    forwards,
  });
  return { server, secret };
}

/** Made anew in each process, and shared by its fleets. */
async function makeLogin(): Promise<{ secret: FleetSecret; authorizedKey: string }> {
  const { generateKeys } = await import('./terminal/keys.js');
  const { privateKey, publicKey } = generateKeys();
  const password = `P${randomBytes(10).toString('hex').toUpperCase()}`;
  return { secret: { 'ssh-privatekey': privateKey, password }, authorizedKey: publicKey };
}
