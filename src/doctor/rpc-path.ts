/** The steps from the portmapper to each table. */
import { ShellError } from '../dcl/shell-error.js';
import { callsOf } from '../drivers/rpc/calls.js';
import { RpcDriver } from '../drivers/rpc/driver.js';
import type { Protocol } from '../drivers/rpc/index.js';
import { Link } from '../drivers/rpc/link.js';
import { REAL_PROGRAM } from '../drivers/rpc/protocol.js';
import { unboundFigures, unboundInCatalogue, unboundInUse } from '../drivers/rpc/survey.js';
import { readVersion } from '../drivers/rpc/version.js';
import { messageOf } from '../io/errors.js';
import type { AcmsNode } from '../model/node.js';
import {
  type ClientOptions,
  lookUpPort,
  nullProcedure,
  programName,
  RpcClient,
  RpcError,
} from '../oncrpc/index.js';
import { count } from '../text/words.js';
import { checkMonitoring } from './monitoring.js';
import {
  ALLOW_FORWARDING,
  COPY_IDL,
  ENABLE_PORTMAPPER,
  fixLogin,
  RUN_MANAGER,
  TUNNEL_RPC,
  writeAliases,
} from './remedies.js';
import { Checklist, type NodeCheck, type Remedy } from './steps.js';
import { checkTables, MANAGER_TARGETS, type Source } from './tables.js';

const PROGRAM = 'program';
const REAL = 'this is a real Remote Manager, which the bundled IDL cannot address';

/** The remedy where the way to the port is at fault, and not what listens on it. */
function routeRemedy({ spec: { ssh, rpc } }: AcmsNode, error: unknown): Remedy | undefined {
  if (!ssh || !(error instanceof RpcError) || error.failure !== 'unreachable') return undefined;
  if (!rpc.tunnel) return ssh.jump && TUNNEL_RPC;
  if (!(error.cause instanceof ShellError)) return undefined;
  if (error.cause.step === 'forwarding') return ALLOW_FORWARDING;
  return error.cause.step === 'credentials' ? fixLogin(ssh.username) : undefined;
}

export class RpcPath {
  readonly #program: number;
  readonly #versions: readonly number[];
  readonly #unbound: readonly string[];

  constructor(private readonly protocol: Protocol) {
    const { procedures } = protocol.idl;
    this.#program = procedures[0]?.program ?? 0;
    const own = procedures.filter(({ program }) => program === this.#program);
    this.#versions = [...new Set(own.map(({ version }) => version))];
    this.#unbound = unboundInCatalogue(protocol);
  }

  /** The connection is closed on return, to free its login. Reading from the source again reopens it. */
  async walk(nodeCheck: NodeCheck): Promise<(Source & { close(): void }) | undefined> {
    const { node, timeoutMs, log, signal, transcript } = nodeCheck;
    const { tunnel } = nodeCheck.way;
    const { protocol } = this;
    const needed = node.spec.activeVia === 'rpc';
    const list = new Checklist(nodeCheck.steps, 'rpc', needed);
    if (!needed && protocol.bundled) {
      list.skip('RPC', 'activeVia is ssh; give --idl to compare the two paths');
      return undefined;
    }
    const options = { host: node.spec.host, timeoutMs, signal, tunnel, tap: transcript.rpc };
    const port = await this.#findPort(nodeCheck, list, { ...options, port: node.spec.rpc.portmapperPort });
    if (port === undefined) return undefined;
    if (!(await this.#checkVersions(nodeCheck, list, { ...options, port, credential: node.spec.rpc.proxy })))
      return undefined;
    this.#checkBinding(nodeCheck, list);

    const link = new Link(node, { protocol, timeoutMs, log, tunnel, tap: transcript.rpc });
    const { machine, uid, gid } = node.spec.rpc.proxy;
    const granted = async (): Promise<string> => {
      const version = await readVersion(protocol, (call, argument) => link.send(call, argument, signal)).then(
        (text) => `; ACMS ${text}`,
        () => '',
      );
      return `${machine}, uid ${uid}, gid ${gid} may read${version}`;
    };
    const check = {
      via: 'rpc',
      access: 'proxy access',
      granted,
      prefix: 'RPC ',
      targets: MANAGER_TARGETS,
    } as const;
    const close = (): void => link.close();
    try {
      const driver = new RpcDriver(link, callsOf(protocol));
      const source = await checkTables(nodeCheck, list, driver, check);
      if (source) await checkMonitoring(nodeCheck, list, driver.monitor, check, unboundFigures(protocol));
      return source && { ...source, close };
    } finally {
      close();
    }
  }

  async #findPort(
    { node }: NodeCheck,
    list: Checklist,
    portmapper: ClientOptions,
  ): Promise<number | undefined> {
    const given = node.spec.rpc.port;
    if (given !== undefined) {
      list.skip('portmapper', `spec.rpc.port gives port ${given}`);
      return given;
    }
    const version = this.#versions[0] ?? 1;
    try {
      const port = await lookUpPort(portmapper, { program: this.#program, version });
      const real =
        !port && this.protocol.bundled && (await lookUpPort(portmapper, { program: REAL_PROGRAM, version }));
      list.ok('portmapper', `answers on port ${portmapper.port}`);
      if (real) list.fail(PROGRAM, REAL, { remedy: COPY_IDL });
      else if (!port)
        list.fail(PROGRAM, 'the Remote Manager is not registered for TCP', { remedy: RUN_MANAGER });
      return port;
    } catch (error) {
      list.fail('portmapper', messageOf(error), { remedy: routeRemedy(node, error) ?? ENABLE_PORTMAPPER });
      return undefined;
    }
  }

  async #checkVersions({ node }: NodeCheck, list: Checklist, manager: ClientOptions): Promise<boolean> {
    let client: RpcClient | undefined;
    try {
      client = await RpcClient.connect(manager);
      for (const version of this.#versions) await client.call(nullProcedure(this.#program, version), null);
      list.ok(
        PROGRAM,
        `${programName(this.#program)} answers on port ${manager.port}, in version ${this.#versions.join(' and ')}`,
      );
      return true;
    } catch (error) {
      const wrongIdl =
        error instanceof RpcError && ['programUnavailable', 'programMismatch'].includes(error.failure);
      list.fail(PROGRAM, messageOf(error), {
        remedy: wrongIdl ? COPY_IDL : (routeRemedy(node, error) ?? RUN_MANAGER),
      });
      return false;
    } finally {
      client?.close();
    }
  }

  #checkBinding({ declared }: NodeCheck, list: Checklist): void {
    const name = 'IDL binding';
    const inUse = this.#unbound.length > 0 ? unboundInUse(this.protocol, declared) : [];
    const items = inUse.length > 0 ? inUse : this.#unbound;
    if (items.length === 0) {
      list.ok(name, `every name binds in ${this.protocol.label}`);
      return;
    }
    const detail = `${count(items.length, 'name')} will not bind, which the manifests ${inUse.length > 0 ? 'use' : 'do not use'}`;
    list.fail(name, detail, { items, remedy: writeAliases(items.join()) }, inUse.length > 0);
  }
}
