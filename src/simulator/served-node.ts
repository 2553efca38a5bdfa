import type { Fault as RpcFault, Idl } from '../oncrpc/index.js';
import { FAULTS, rpcExchange, sshExchange, type Exchange, type FaultName } from './faults.js';
import { Refusal, type Part, type SimulatedNode } from './node/index.js';
import { RpcListener } from './rpc/listener.js';
import type { Terminal, TerminalOptions } from './terminal/server.js';
import type { TerminalFault } from './terminal/session.js';

export type SshOptions = Omit<TerminalOptions, 'node' | 'onCommand' | 'latencyMs' | 'port' | 'forwards'>;

export interface ServeOptions {
  readonly idl: Idl;
  readonly portmapper: boolean;
  /** Left out: no SSH server. */
  readonly ssh?: SshOptions;
  /** Added to every round trip. */
  readonly latencyMs: number;
  /** RPC is to come through SSH, whose round trips already have the latency. */
  readonly tunnel?: boolean;
  /** How long a `late` reply is held back. */
  readonly lateMs: number;
  /** Told of a call that the simulator could not answer, as with an IDL that lacks a name. */
  readonly onError: (error: unknown) => void;
}

/** A simulated node on loopback. */
export class ServedNode {
  /** Sees each call and command before it runs. It may change the node, and may answer with a fault. */
  onCall: ((exchange: Exchange) => FaultName | undefined) | undefined;
  /** A silent node takes connections and answers no call or command. */
  silent = false;
  readonly rpc: RpcListener;
  terminal: Terminal | undefined;
  private disarm: (() => void) | undefined;

  constructor(
    readonly node: SimulatedNode,
    private readonly options: ServeOptions,
  ) {
    this.rpc = new RpcListener({ ...options, node, intercept: (name) => this.rpcFault(name) });
  }

  async open(): Promise<void> {
    const { ssh, latencyMs } = this.options;
    await this.rpc.open();
    if (!ssh) return;
    const { startTerminal } = await import('./terminal/server.js');
    const onCommand = (line: string): TerminalFault | undefined => this.sshFault(line);
    const forwards = (port: number): boolean => port === this.rpc.port || port === this.rpc.portmapperPort;
    this.terminal = await startTerminal({ ...ssh, node: this.node, latencyMs, onCommand, forwards });
  }

  /** Stopping OpenVMS also ends every SSH session. */
  stop(part: Part): void {
    if (part === 'openvms') this.terminal?.dropConnections();
    this.node.stop(part);
  }

  /** Resolves once the node answers again. */
  start(part: Part): Promise<void> {
    this.node.start(part);
    return this.rpc.settled();
  }

  restart(part: Part = 'manager'): Promise<void> {
    this.stop(part);
    return this.start(part);
  }

  async close(): Promise<void> {
    await Promise.all([this.rpc.close(), this.terminal?.close()]);
  }

  private rpcFault(name: string): RpcFault {
    const { lateMs, tunnel } = this.options;
    const latencyMs = tunnel ? 0 : this.options.latencyMs;
    const fault = this.faultFor(rpcExchange(name));
    if (!fault) return { delayMs: latencyMs };
    return { ...FAULTS[fault].rpc, delayMs: fault === 'late' ? lateMs : latencyMs };
  }

  private sshFault(line: string): TerminalFault | undefined {
    const fault = this.faultFor(sshExchange(line));
    return fault && FAULTS[fault].ssh;
  }

  private faultFor(exchange: Exchange): FaultName | undefined {
    this.disarm?.();
    const fault = this.silent ? 'hang' : this.onCall?.(exchange);
    this.node.operations.failing = fault === 'refused';
    if (fault === 'refused' && exchange.isWrite) this.refuseThisWrite();
    return fault;
  }

  /** Lasts until the next call or command, in case this one never gets as far as writing. */
  private refuseThisWrite(): void {
    const { log } = this.node;
    const usual = log.intercept;
    this.disarm = () => {
      log.intercept = usual;
      this.disarm = undefined;
    };
    log.intercept = () => {
      this.disarm?.();
      throw new Refusal('FAIL');
    };
  }
}
