import { keptKey, type CollectionChanges, type CollectionKey, type CollectionRow } from './collections.js';
import type { InterfaceName, InterfaceStates, State } from './interfaces.js';
import type { Parameters } from './parameters.js';
import { accepted, Refusal, type WriteResult } from './refusal.js';
import type { Values } from './settings.js';
import type { Tables } from './tables.js';
import type { TrapChanges, TrapKey, TrapRow } from './traps.js';
import type { TableName, Via, WriteLog, WriteRequest } from './write-log.js';

export type Edit = Pick<WriteRequest, 'table' | 'action' | 'key' | 'fields'>;

/**
 * What ACMSCFG and the running manager both offer. A field that is left out stays as it is.
 * Every method throws a `Refusal` when the node refuses the whole request.
 */
export abstract class TableEditor {
  protected abstract read(table: TableName): Tables;
  protected abstract write(edit: Edit, change: (tables: Tables) => WriteResult): WriteResult;
  abstract setInterface(name: InterfaceName, state: State): WriteResult;

  parameters(): Parameters {
    return this.read('parameters').parameters.values;
  }

  interfaces(): Readonly<InterfaceStates> {
    return { ...this.read('interfaces').interfaces };
  }

  collections(): readonly CollectionRow[] {
    return this.read('collections').collections.rows;
  }

  traps(): readonly TrapRow[] {
    return this.read('traps').traps.rows;
  }

  setParameters(fields: Parameters): WriteResult {
    const edit: Edit = { table: 'parameters', action: 'set', key: '', fields };
    return this.write(edit, ({ parameters }) => parameters.set(fields));
  }

  addCollection(key: CollectionKey, fields: CollectionChanges = {}): WriteResult {
    return this.write(collectionEdit('add', key, fields), ({ collections }) => collections.add(key, fields));
  }

  setCollection(key: CollectionKey, fields: CollectionChanges): WriteResult {
    return this.write(collectionEdit('set', key, fields), ({ collections }) => collections.set(key, fields));
  }

  deleteCollection(key: CollectionKey): WriteResult {
    return this.write(collectionEdit('delete', key, {}), ({ collections }) => collections.delete(key));
  }

  addTrap(key: TrapKey, fields: TrapChanges = {}): WriteResult {
    return this.write(trapEdit('add', key, fields), ({ traps }) => traps.add(key, fields));
  }

  setTrap(key: TrapKey, fields: TrapChanges): WriteResult {
    return this.write(trapEdit('set', key, fields), ({ traps }) => traps.set(key, fields));
  }

  deleteTrap(key: TrapKey): WriteResult {
    return this.write(trapEdit('delete', key, {}), ({ traps }) => traps.delete(key));
  }
}

/** The configuration file, as ACMSCFG sees it. It needs no rights and no running manager. */
export class ConfigEditor extends TableEditor {
  constructor(
    private readonly node: { readonly configFile: Tables | undefined; readonly log: WriteLog },
    private readonly via: Via,
  ) {
    super();
  }

  setInterface(name: InterfaceName, state: State): WriteResult {
    return this.write(
      { table: 'interfaces', action: 'set', key: '', fields: { [name]: state } },
      (tables) => {
        tables.interfaces[name] = state;
        return accepted();
      },
    );
  }

  protected read(): Tables {
    if (!this.node.configFile) throw new Refusal('NOFILE');
    return this.node.configFile;
  }

  protected write(edit: Edit, change: (tables: Tables) => WriteResult): WriteResult {
    return this.node.log.run({ via: this.via, layer: 'stored', ...edit }, () => change(this.read()));
  }
}

function given(fields: Partial<Values>): Values {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [[name, value] as const])),
  );
}

function collectionEdit(action: Edit['action'], key: CollectionKey, fields: CollectionChanges): Edit {
  const path = `${key.entity}/${keptKey(key).name}/${key.class}`;
  return { table: 'collections', action, key: path, fields: given(fields) };
}

function trapEdit(action: Edit['action'], key: TrapKey, fields: TrapChanges): Edit {
  const path = `${key.entity}/${key.name.toUpperCase()}/${key.parameter}`;
  return { table: 'traps', action, key: path, fields: given(fields) };
}
