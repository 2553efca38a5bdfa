import type { Log } from '../../io/log.js';
import { type AcmsNode, displayName } from '../../model/node.js';
import {
  type Callable,
  type ClientOptions,
  Lifetime,
  lookUpPort,
  RpcClient,
  RpcError,
  type Value,
} from '../../oncrpc/index.js';
import type { Protocol } from './binding.js';
import { COPY_THE_IDL, REAL_PROGRAM } from './protocol.js';

export interface RpcOptions extends Pick<ClientOptions, 'dial' | 'tunnel' | 'tap'> {
  readonly protocol: Protocol;
  readonly timeoutMs: number;
  readonly log: Log;
}

const REAL_MANAGER = `this is a real Remote Manager, which the bundled IDL cannot address; ${COPY_THE_IDL}`;
const NOT_REGISTERED =
  'the portmapper does not list the Remote Manager on TCP; start it with @SYS$STARTUP:ACMS$MGMT_STARTUP, ' +
  'and check that its RPC interface and tcp_enabled are on';

const waitingLinks = new WeakMap<AbortSignal, Set<Link>>();

/** The links that an abort must close. A fleet shares one signal, which is slow with a listener for each. */
function waitingOn(signal: AbortSignal): Set<Link> {
  const known = waitingLinks.get(signal);
  if (known) return known;
  const links = new Set<Link>();
  waitingLinks.set(signal, links);
  signal.addEventListener('abort', () => links.forEach((link) => link.close()), { once: true });
  return links;
}

/** The connection to one node's manager. It is made on first use, and again after a loss. */
export class Link {
  #client: RpcClient | undefined;
  #lifetime = new Lifetime();

  constructor(
    private readonly node: AcmsNode,
    private readonly options: RpcOptions,
  ) {}

  /** Sends the call at most once. Every failure is an RpcError. */
  async send(procedure: Callable, argument: Value, signal: AbortSignal): Promise<Value> {
    if (signal.aborted) throw new RpcError('aborted', 'the call was cancelled', { sent: false });
    const waiting = waitingOn(signal).add(this);
    try {
      if (!this.#client || this.#client.closed) this.#client = await this.#connect(procedure);
      this.options.log.debug(`rpc ${procedure.name}`, { node: displayName(this.node) });
      return await this.#client.call(procedure, argument);
    } catch (error) {
      throw error instanceof RpcError ? this.#explained(error, procedure) : error;
    } finally {
      waiting.delete(this);
    }
  }

  close(): void {
    this.#lifetime.abort();
    this.#lifetime = new Lifetime();
  }

  async #connect(procedure: Callable): Promise<RpcClient> {
    const { host, rpc } = this.node.spec;
    const { timeoutMs, dial, tunnel, tap } = this.options;
    const signal = this.#lifetime;
    const at = (port: number): ClientOptions => ({
      host,
      port,
      timeoutMs,
      signal,
      credential: rpc.proxy,
      dial,
      tunnel,
      tap,
    });
    return RpcClient.connect(at(rpc.port ?? (await this.#findPort(at(rpc.portmapperPort), procedure))));
  }

  /** Asked at each connection, because a manager that restarts may move. */
  async #findPort(portmapper: ClientOptions, procedure: Callable): Promise<number> {
    let problem = NOT_REGISTERED;
    try {
      const port = await lookUpPort(portmapper, procedure);
      if (port !== undefined) return port;
      const real = { program: REAL_PROGRAM, version: procedure.version };
      if (this.options.protocol.bundled && (await lookUpPort(portmapper, real))) problem = REAL_MANAGER;
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      problem = `portmapper: ${error.message}`;
    }
    throw new RpcError('unreachable', problem);
  }

  #explained(error: RpcError, { name }: Callable): RpcError {
    if (error.failure === 'unreachable' || error.failure === 'aborted') return error;
    const message = `${name}: ${error.message}${this.#advice(error)}`;
    return new RpcError(error.failure, message, { sent: !error.notExecuted, cause: error });
  }

  #advice({ failure }: RpcError): string {
    const { bundled, label } = this.options.protocol;
    if (failure === 'programUnavailable') {
      return bundled ? `; if this is a real Remote Manager, ${COPY_THE_IDL}` : '; check spec.rpc.port';
    }
    const mismatch = ['programMismatch', 'procedureUnavailable', 'garbageArguments', 'malformed'];
    return mismatch.includes(failure) ? `; check that ${label} is from this node's version of ACMS` : '';
  }
}
