import type { Entity } from '../../../model/figures/catalogue.js';
import type { LogPage, LogQuery, Monitor, ProcessesRead, Unread } from '../../../reconcile/port.js';
import type { Calls } from '../calls.js';
import { reconnecting, unreadFor } from '../failures.js';
import type { Link } from '../link.js';
import type { Send } from '../reading.js';

export class RpcMonitor implements Monitor {
  constructor(
    private readonly link: Link,
    private readonly calls: Calls,
  ) {}

  processes(entity: Entity, signal: AbortSignal): Promise<ProcessesRead> {
    return this.#read(signal, (send) => this.calls.processes(entity).read(send));
  }

  logPage(query: LogQuery, signal: AbortSignal): Promise<LogPage | Unread> {
    return this.#read(signal, (send) => this.calls.log(query.log).read(send, query));
  }

  clock(): Promise<Unread> {
    return Promise.resolve({
      kind: 'unread',
      reason: 'no RPC tells the time, and the node has no ssh section',
    });
  }

  #read<T>(signal: AbortSignal, read: (send: Send) => Promise<T>): Promise<T | Unread> {
    const send: Send = (procedure, argument) => this.link.send(procedure, argument, signal);
    return reconnecting(() => read(send)).catch(unreadFor);
  }
}
