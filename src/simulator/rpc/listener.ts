import {
  startPortmapper,
  startServer,
  TCP,
  type Call,
  type Connection,
  type Fault,
  type Idl,
  type Mapping,
  type RpcServer,
} from '../../oncrpc/index.js';
import type { SimulatedNode } from '../node/index.js';
import type { Manager } from '../node/manager.js';
import { callName, RpcService } from './service.js';

export interface ListenerOptions {
  readonly node: SimulatedNode;
  readonly idl: Idl;
  /** With one, the manager moves to a new port at each restart. Without, it keeps its port. */
  readonly portmapper: boolean;
  /** Asked before each call, the portmapper's too. */
  readonly intercept: (name: string) => Fault | undefined;
  readonly onError: (error: unknown) => void;
}

/**
 * Ports that a manager has left stay bound and cut whoever calls. All nodes share one address, so a
 * freed port could pass to another node, and a client that remembered it would write to the wrong one.
 */
const FORMER_PORTS_KEPT = 4;

/** The sockets of a node's Remote Manager and portmapper. They follow the manager as it stops and starts. */
export class RpcListener {
  private readonly service: RpcService;
  private readonly connections = new Set<Connection>();
  private readonly servers: RpcServer[] = [];
  private mapper: RpcServer | undefined;
  /** The run of the manager that the newest server was opened for. */
  private served: Manager | undefined;
  private moving = Promise.resolve();

  constructor(private readonly options: ListenerOptions) {
    this.service = new RpcService(options.node, options.idl);
  }

  get port(): number {
    return this.servers.at(-1)?.port ?? 0;
  }

  get portmapperPort(): number | undefined {
    return this.mapper?.port;
  }

  async open(): Promise<void> {
    const { node, portmapper, intercept, onError } = this.options;
    await this.listen();
    if (portmapper) {
      const mappings = (): Mapping[] => this.mappings();
      this.mapper = await startPortmapper({ mappings, intercept: (call) => intercept(callName(call)) });
    }
    node.onManagerChange = () => {
      for (const connection of this.connections) connection.close();
      this.connections.clear();
      if (portmapper && node.manager) this.moving = this.moving.then(() => this.listen()).catch(onError);
    };
  }

  /** Resolves once a manager that was just started has its port. */
  settled(): Promise<void> {
    return this.moving;
  }

  async close(): Promise<void> {
    this.options.node.onManagerChange = undefined;
    await this.moving;
    await Promise.all([this.mapper?.close(), ...this.servers.map((server) => server.close())]);
  }

  private answersFor(manager: Manager | undefined): boolean {
    const { node, portmapper } = this.options;
    return node.manager?.listening === true && (!portmapper || node.manager === manager);
  }

  private mappings(): Mapping[] {
    if (!this.answersFor(this.served)) return [];
    const { procedures } = this.options.idl;
    const versions = new Map(procedures.map(({ program, version }) => [version, program]));
    return [...versions].map(([version, program]) => ({ program, version, protocol: TCP, port: this.port }));
  }

  private async listen(): Promise<void> {
    const { node, idl, onError } = this.options;
    const { manager } = node;
    const server = await startServer({
      procedures: idl.procedures,
      handle: (call) => this.service.handle(call),
      intercept: (call) => this.intercept(call),
      onOpen: (connection) => {
        if (this.answersFor(manager)) this.connections.add(connection);
        else connection.close();
      },
      onClose: (connection) => {
        this.connections.delete(connection);
        this.service.release(connection);
      },
      onError,
    });
    this.served = manager;
    this.servers.push(server);
    if (this.servers.length > FORMER_PORTS_KEPT + 1) await this.servers.shift()?.close();
  }

  private intercept(call: Call): Fault | undefined {
    const fault = this.options.intercept(callName(call));
    // The hook itself may have restarted the manager, and then the call never reached it.
    return this.connections.has(call.connection) ? fault : { action: 'cut-before' };
  }
}
