import { CollectionTable } from './collections.js';
import type { InterfaceStates } from './interfaces.js';
import { ParameterTable } from './parameters.js';
import { TrapTable } from './traps.js';

/** The four tables that exist twice: in the configuration file, and in the running manager. */
export interface Tables {
  readonly parameters: ParameterTable;
  readonly interfaces: InterfaceStates;
  readonly traps: TrapTable;
  collections: CollectionTable;
}

export function newConfigFile(now: () => number): Tables {
  return {
    parameters: new ParameterTable(false),
    interfaces: { rpc: 'enabled', snmp: 'disabled' },
    traps: new TrapTable(),
    collections: new CollectionTable(now),
  };
}

/** What a manager runs on after it has read `file`. The collection table has the `slots` that ACMS gave it. */
export function loadTables(file: Tables, slots: number, now: () => number): Tables {
  return {
    parameters: new ParameterTable(true, file.parameters.values),
    interfaces: { ...file.interfaces },
    traps: new TrapTable(file.traps.rows),
    collections: new CollectionTable(now, file.collections.rows, slots),
  };
}
