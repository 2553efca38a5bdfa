/** The engine's port straight onto a simulated node, with no socket between. It logs in as RPC would. */
import { TABLES } from '../../src/model/catalogue/index.js';
import { makeRow } from '../../src/model/rows.js';
import { fieldOf, layersOf, needsAcmscfg, type TableName, type Target } from '../../src/model/table.js';
import { canonical } from '../../src/model/values.js';
import type { Driver, Session, Write } from '../../src/reconcile/port.js';
import { Refusal, type Session as Login, type SimulatedNode } from '../../src/simulator/node/index.js';

/** The simulator's names, where they are not the catalogue's. */
const NAMES = {
  state: 'coll_state',
  'storage.state': 'storage_state',
  'storage.interval': 'storage_interval',
  'storage.location': 'storage_location',
  'storage.begin': 'storage_begin_time',
  'storage.end': 'storage_end_time',
  sp_mon_interval: 'sp_monitoring_interval',
  server_proc_dmpflag: 'server_process_dump_flag',
};

interface Machine {
  readonly node: SimulatedNode;
  readonly down: boolean;
  readonly hides: boolean;
  readonly failedTasks: number;
  noteRead(layer: Target['layer']): void;
}

export function sessionOn(machine: Machine): Session {
  const { node } = machine;
  let login: Login | undefined;
  const editorFor = (target: Target) => {
    if (machine.down) throw new Refusal('FAIL', 'the node does not answer');
    if (needsAcmscfg(target)) return node.acmscfg();
    if (!node.manager.listening) throw new Refusal('FAIL', 'the Remote Manager does not listen');
    return (login ??= node.login('rpc'));
  };
  const driver: Driver = {
    objection: () => undefined,
    async read(target) {
      try {
        const rows = rowsOf(editorFor(target), target);
        machine.noteRead(target.layer);
        return { kind: 'read', rows };
      } catch (error) {
        return { kind: 'unread', reason: reasonOf(error), unreachable: true };
      }
    },
    async write(write) {
      try {
        const { refused } = send(editorFor(write), write);
        const count = Object.keys(refused).length;
        if (count === 0) return { kind: 'accepted' };
        const reason = JSON.stringify(refused);
        return count < Object.keys(write.values).length
          ? { kind: 'partial', reason, refused }
          : { kind: 'refused', reason };
      } catch (error) {
        return { kind: 'refused', reason: reasonOf(error) };
      }
    },
  };
  return {
    driver: () => driver,
    monitor: () => ({
      async processes(entity) {
        try {
          if (machine.hides) throw new Refusal('NORIGHT');
          return processesOf(editorFor({ table: 'acc', layer: 'active' }), entity, machine.failedTasks);
        } catch (error) {
          return { kind: 'unread', reason: reasonOf(error), unreachable: true };
        }
      },
    }),
    async close() {
      login?.close();
      login = undefined;
    },
  };
}

const reading = (value: number) => ({ kind: 'value', value });

function processesOf(login: Login, entity: string, failedTasks: number) {
  const rows =
    entity === 'exc' ? login.applications() : entity === 'server' ? login.servers() : [login.process(entity)];
  const processes = rows.map((row) => ({
    entity,
    name: [row.application, row.server].filter(Boolean).join('.'),
    state: row.record_state === 'valid' ? 'running' : 'stopped',
    pid: row.pid.toString(16),
    figures:
      entity === 'exc'
        ? {
            tasks: reading(1000 + failedTasks),
            task_failures: reading(failedTasks),
            task_start_failures: reading(0),
          }
        : {},
  }));
  return { kind: 'read', processes };
}

function reasonOf(error: unknown) {
  if (error instanceof Refusal) return error.message;
  throw error;
}

/** The simulator replaces a record when it changes it, so most are converted only once. */
const converted = new WeakMap();

function valuesOf({ table, layer }: Target, record: object) {
  if (converted.has(record)) return converted.get(record);
  const values = {};
  for (const field of TABLES[table].fields) {
    if (!layersOf(field).includes(layer)) continue;
    const value = record[NAMES[field.name] ?? field.name];
    const isSwitch = field.type.kind === 'keyword' && typeof value === 'number';
    values[field.name] = isSwitch ? ['disabled', 'enabled'][value] : canonical(field.type, value);
  }
  converted.set(record, Object.freeze(values));
  return values;
}

function rowsOf(editor, target: Target) {
  const { table, layer } = target;
  const row = (id, record) => makeRow(table, id, valuesOf(target, record));
  const keyed = (record) =>
    row(Object.fromEntries(TABLES[table].keys.map(({ name }) => [name, record[name]])), record);
  const process = (id, entity) => ({
    ...row(id, entity[layer]),
    ...(table !== 'servers' && { account: entity.user_name }),
    ...(entity.record_state === 'inactive' && { stale: true }),
  });
  switch (table) {
    case 'interfaces':
    case 'parameters':
      return [row({}, editor[table]())];
    case 'collections':
    case 'traps':
      return editor[table]().map(keyed);
    case 'errorFilters':
      return editor
        .filters()
        .map(({ code, name }) =>
          makeRow(table, { code: canonical({ kind: 'messageCode' }, code), name }, {}),
        );
    // Rows of an earlier run come first.
    case 'applications':
      return editor
        .applications()
        .slice(-1)
        .map((entity) => process({ name: entity.application }, entity));
    case 'servers':
      return editor
        .servers()
        .slice(-1)
        .map((entity) => process({ application: entity.application, name: entity.server }, entity));
    default:
      return [process({}, editor.process(table))];
  }
}

function fieldsOf(table: TableName, values: Write['values']) {
  const fields = {};
  for (const [name, text] of Object.entries(values)) {
    const { kind } = fieldOf(TABLES[table], name).type;
    // No sequence sets a time, so a row that is added back has the defaults.
    if (kind !== 'time') fields[NAMES[name] ?? name] = kind === 'integer' ? Number(text) : text;
  }
  return fields;
}

function send(editor, { table, layer, action, id, values }: Write) {
  const fields = fieldsOf(table, values);
  switch (table) {
    case 'interfaces':
      return editor.setInterface(...Object.entries(fields)[0]);
    case 'parameters':
      return editor.setParameters(fields);
    case 'collections':
      return editor[`${action}Collection`](id, fields);
    case 'traps':
      return editor[`${action}Trap`](id, fields);
    case 'errorFilters':
      return editor[`${action}Filter`](id.code === undefined ? id.name : parseInt(id.code.slice(2), 16));
    case 'applications':
      return editor.setEntity({ application: id.name }, layer, fields);
    case 'servers':
      return editor.setEntity({ application: id.application, server: id.name }, layer, fields);
    default:
      return editor.setEntity(table, layer, fields);
  }
}
