import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { credentialsFrom, type CredentialSource } from '../../src/drivers/credentials.js';
import { NODE_DEFAULTS, type AcmsNode } from '../../src/model/node.js';
import { loadIdl, type Idl } from '../../src/oncrpc/index.js';
import { writeFleetFiles } from '../../src/simulator/files.js';
import { startFleet, type FleetOptions } from '../../src/simulator/fleet.js';
import {
  JUMP_SECRET_NAME,
  manifestOf,
  SECRET_NAME,
  type NodeManifest,
} from '../../src/simulator/manifest.js';

/** A second IDL, with other numbers, field orders and status values than the bundled one. */
export const SITE_IDL = fileURLToPath(new URL('fixtures/site.x', import.meta.url));

/** For `describe.each`: a title, and the file to give both the nodes and the client. */
export const BOTH_IDLS = [
  ['the bundled IDL', undefined],
  ["a site's IDL", SITE_IDL],
] as const;

export interface TestFleetOptions extends Omit<FleetOptions, 'count' | 'idl'> {
  /** A file. Left out: the bundled IDL. */
  readonly idl?: string;
  readonly activeVia?: 'rpc' | 'ssh';
}

const idls = new Map<string, Idl>();

function idlAt(file: string): Idl {
  if (!idls.has(file)) idls.set(file, loadIdl(file));
  return idls.get(file)!;
}

function withDefaults({ metadata, spec }: NodeManifest): AcmsNode {
  const { host, rpc, ssh, cluster, activeVia = 'rpc' } = spec as AcmsNode['spec'];
  const { portmapperPort, proxy } = NODE_DEFAULTS;
  return {
    ...metadata,
    namespace: 'default',
    spec: {
      host,
      rpc: { portmapperPort, proxy, ...rpc },
      ...(ssh && { ssh: { legacyAlgorithms: false, acmsmgr: { access: 'proxy' }, ...ssh } }),
      activeVia,
      suspend: false,
      ...(cluster && { cluster }),
    },
  };
}

/** Simulated nodes in this process. The caller closes them. */
export async function openNodes(count = 1, { idl, activeVia, ...options }: TestFleetOptions = {}) {
  const fleet = await startFleet({ ...options, count, idl: idl === undefined ? undefined : idlAt(idl) });
  const shape = {
    activeVia,
    tunnel: options.tunnel,
    legacyAlgorithms: options.ssh ? options.ssh.legacyAlgorithms : false,
  };
  const nodes = fleet.nodes.map((served) => {
    const manifest = manifestOf(served, shape, fleet.jump);
    return Object.assign(served, { manifest, acmsNode: withDefaults(manifest) });
  });
  const credentials: CredentialSource = async (_, owner) =>
    owner === 'jump'
      ? credentialsFrom(JUMP_SECRET_NAME, fleet.jump?.secret ?? {})
      : credentialsFrom(SECRET_NAME, fleet.secret ?? {});
  return {
    nodes,
    secret: fleet.secret,
    jump: fleet.jump,
    credentials,
    close: fleet.close,
    /** Writes nodes.yaml and secrets/, and gives the flags that point acmsctl at them. */
    async write(folder: string) {
      const files = await writeFleetFiles(fleet, folder, shape);
      return {
        ...files,
        flags: ['-f', files.nodes, '--secrets', files.secrets, ...(idl ? ['--idl', idl] : [])],
      };
    },
  };
}

/** Simulated nodes that close when the current test ends. */
export async function startNodes(count = 1, options: TestFleetOptions = {}) {
  const fleet = await openNodes(count, options);
  onTestFinished(fleet.close);
  return fleet;
}

type TestFleet = Awaited<ReturnType<typeof openNodes>>;
export type TestNode = TestFleet['nodes'][number];
