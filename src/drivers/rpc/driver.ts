import type { AcmsNode } from '../../model/node.js';
import type { TableName, Target } from '../../model/table.js';
import { RpcError } from '../../oncrpc/index.js';
import type { Driver, Monitor, TableRead, Write, WriteResult } from '../../reconcile/port.js';
import { attempt, BindError } from './binding.js';
import { callsOf, type Calls } from './calls.js';
import { reconnecting, unreadFor } from './failures.js';
import { Link, type RpcOptions } from './link.js';
import { RpcMonitor } from './monitor/monitor.js';
import { outcomeOf } from './outcome.js';
import type { Page, Send } from './reading.js';
import { CALLS } from './vocabulary.js';

export function rpcDriver(node: AcmsNode, options: RpcOptions): RpcDriver {
  return new RpcDriver(new Link(node, options), callsOf(options.protocol));
}

export class RpcDriver implements Driver {
  /** The reply that the active layer was just read from. */
  #fresh: { table: TableName; pages: Page[] } | undefined;

  constructor(
    private readonly link: Link,
    private readonly calls: Calls,
  ) {}

  get monitor(): Monitor {
    return new RpcMonitor(this.link, this.calls);
  }

  async read({ table, layer }: Target, signal: AbortSignal): Promise<TableRead> {
    const fresh = this.#fresh;
    this.#fresh = undefined;
    const bothLayers = CALLS[table].process !== undefined;
    if (layer === 'stored' && !bothLayers)
      return { kind: 'unread', reason: `no RPC reads the stored ${table}` };
    try {
      const reader = this.calls.reader(table);
      const pages =
        layer === 'stored' && fresh?.table === table ? fresh.pages : await this.#fetch(table, signal);
      if (bothLayers && layer === 'active') this.#keepForStored(table, pages);
      return reader.interpret(pages, layer);
    } catch (error) {
      return unreadFor(error);
    }
  }

  objection(write: Write): string | undefined {
    const prepared = attempt(() => this.calls.prepare(write));
    return prepared instanceof BindError ? prepared.message : undefined;
  }

  unreadable({ table, layer }: Target, fields: readonly string[]): string[] {
    const unbound = attempt(() => this.calls.reader(table).unbound(layer));
    return unbound instanceof BindError ? [unbound.message] : fields.flatMap((name) => unbound[name] ?? []);
  }

  async write(write: Write, signal: AbortSignal): Promise<WriteResult> {
    this.#fresh = undefined;
    const prepared = attempt(() => this.calls.prepare(write));
    if (prepared instanceof BindError) return { kind: 'refused', reason: prepared.message };
    const { call, argument } = prepared;
    try {
      return outcomeOf(call, write, await this.link.send(call.procedure, argument, signal));
    } catch (error) {
      const { reason } = unreadFor(error);
      return { kind: error instanceof RpcError && error.notExecuted ? 'refused' : 'unknown', reason };
    }
  }

  close(): Promise<void> {
    this.link.close();
    return Promise.resolve();
  }

  #fetch(table: TableName, signal: AbortSignal): Promise<Page[]> {
    const reader = this.calls.reader(table);
    const send: Send = (procedure, argument) => this.link.send(procedure, argument, signal);
    return reconnecting(() => reader.fetch(send));
  }

  /** One reply serves both layers, but only for a read that follows at once, before any other I/O. */
  #keepForStored(table: TableName, pages: Page[]): void {
    const fresh = (this.#fresh = { table, pages });
    setImmediate(() => {
      if (this.#fresh === fresh) this.#fresh = undefined;
    });
  }
}
