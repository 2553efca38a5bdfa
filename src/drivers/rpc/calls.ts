import type { Entity } from '../../model/figures/catalogue.js';
import type { LogName } from '../../model/log-records.js';
import type { TableName } from '../../model/table.js';
import type { Write } from '../../reconcile/port.js';
import { boundOnce, type Protocol } from './binding.js';
import { LogCall } from './monitor/logs.js';
import { ProcessReader } from './monitor/processes.js';
import { TableReader } from './reading.js';
import type { Spellings } from './vocabulary.js';
import { type PreparedWrite, prepareWrite } from './writing.js';

/** The calls of one IDL, each bound on first use and shared by every node. Each throws a BindError. */
export interface Calls {
  readonly reader: (table: TableName) => TableReader;
  readonly processes: (entity: Entity) => ProcessReader;
  readonly log: (log: LogName) => LogCall;
  readonly prepare: (write: Write) => PreparedWrite;
}

const bound = new WeakMap<Protocol, Calls>();

export function callsOf(protocol: Protocol): Calls {
  let calls = bound.get(protocol);
  if (!calls) {
    const callOf = boundOnce((names: Spellings) => protocol.call(names));
    calls = {
      reader: boundOnce((table: TableName) => new TableReader(protocol, table)),
      processes: boundOnce((entity: Entity) => new ProcessReader(protocol, entity)),
      log: boundOnce((log: LogName) => new LogCall(protocol, log)),
      prepare: (write) => prepareWrite(callOf, write),
    };
    bound.set(protocol, calls);
  }
  return calls;
}
