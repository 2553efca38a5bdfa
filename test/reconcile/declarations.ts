/** Valid configs, each with what it means in the simulator's own terms, worked out without the engine. */
import fc from 'fast-check';
import { TABLES } from '../../src/model/catalogue/index.js';
import { MESSAGES } from '../../src/simulator/node/filters.js';

const one = fc.constantFrom;
const some = (fields) => fc.record(fields, { requiredKeys: [] });
const state = one('enabled', 'disabled');
const absent = one(false, false, false, true);

/** Any few of a table's fields. Accounts, and values that would lock us out, have tests of their own. */
function fieldsOf(table) {
  const value = ({ name, type }) => {
    if (name === 'max_logins') return fc.integer({ min: 5, max: 99 });
    if (name === 'total_entity_slots') return fc.integer({ min: 40, max: 99 });
    if (type.kind === 'integer')
      return fc.integer({ min: Math.max(type.min, 2 - Number(type.max === 1)), max: Math.min(type.max, 60) });
    return { auditLevel: fc.nat(15), keyword: state, text: one('', 'SPARKS') }[type.kind];
  };
  const usable = TABLES[table].fields.filter(
    ({ name, cutsAccessAt }) => !cutsAccessAt && !/_username$|^ws[deq]|_instances$/.test(name),
  );
  const pair = one(...usable).chain((field) => fc.tuple(fc.constant(field.name), value(field)));
  return fc.array(pair, { maxLength: 4 }).map(Object.fromEntries);
}

const collection = fc.record({
  entity: one('*', 'exc', 'server'),
  name: one('*', 'Orders', 'NO', 'A!B', 'A_VERY_LONG_APPLICATION_NAME'),
  class: one('*', 'pool'),
  absent,
  fields: some({
    state,
    storage: some({
      state,
      interval: one(60, 300),
      location: one('dka0:[acms]snap.dat', 'ON'),
      begin: one('now', '2090-01-05T09:00'),
      end: one('never', '6-jan-2090 09:00'),
    }),
  }),
});
const trap = fc.record({
  entity: one('*', 'exc'),
  name: one('*', 'y'),
  absent,
  fields: some({ min: one(-1, 0, 1), max: one(-1, 0, 1), severity: one('info', 'warn', 'fatal') }),
});
const filter = fc.record({ message: one(...MESSAGES), byName: fc.boolean(), absent });
const bounds = fc
  .tuple(fc.nat(40), fc.nat(40))
  .map(([low, more]) => ({ minimum_instances: low, maximum_instances: low + more }));

const collectionKey = ({ entity, name, class: kind }) =>
  `${entity}/${name.toUpperCase()}${entity === 'server' ? '.*' : ''}/${kind}`;
const trapKey = ({ entity, name }) => `${entity}/${name.toUpperCase()}/exists`;

export const declaration = fc
  .record({
    scope: one('both', 'both', 'active', 'stored'),
    prune: fc.subarray(['collections', 'traps', 'errorFilters']),
    interfaces: some({ snmp: state }),
    parameters: fieldsOf('parameters'),
    collections: fc.uniqueArray(collection, { selector: collectionKey, maxLength: 4 }),
    traps: fc.uniqueArray(trap, { selector: trapKey, maxLength: 3 }),
    filters: fc.uniqueArray(filter, { selector: ({ message }) => message, maxLength: 3 }),
    system: fc.record({
      acc: fieldsOf('acc'),
      tsc: fieldsOf('tsc'),
      qti: fieldsOf('qti'),
      cp: fieldsOf('cp'),
    }),
    application: fieldsOf('applications'),
    server: fc
      .tuple(fieldsOf('servers'), fc.option(bounds))
      .map(([fields, pair]) => ({ ...fields, ...pair })),
  })
  .map((parts) => ({ spec: specOf(parts), ...meaningOf(parts) }));

function specOf({ collections, traps, filters, application, server, ...rest }) {
  const row = ({ fields, absent, ...key }) => (absent ? { ...key, absent } : { ...key, ...fields });
  return JSON.parse(
    JSON.stringify({
      ...rest,
      allow: { quotas: true, sysgen: true },
      collections: collections.map(row),
      traps: traps.map(row),
      errorFilters: filters.map(({ message: [name, code], byName, absent }) => ({
        ...(byName ? { name } : { code }),
        absent,
      })),
      applications: [
        { name: 'orders', settings: application, servers: [{ name: 'read_server', settings: server }] },
      ],
    }),
  );
}

const TABLE_SPELLINGS = {
  sp_mon_interval: 'sp_monitoring_interval',
  server_proc_dmpflag: 'server_process_dump_flag',
};
const TIMES = {
  now: '17-NOV-1858 00:00:00.00',
  never: '17-NOV-1858 00:00:00.00',
  '2090-01-05T09:00': '5-JAN-2090 09:00:00.00',
  '6-jan-2090 09:00': '6-JAN-2090 09:00:00.00',
};

/**
 * `values`: snapshot paths without their layer, and what each must hold.
 * `rows`: the path of each declared row, and whether it must exist.
 */
function meaningOf({ interfaces, parameters, collections, traps, filters, system, application, server }) {
  const values = new Map();
  const rows = new Map();
  const put = (prefix, fields) => {
    for (const [name, value] of Object.entries(fields))
      if (value !== undefined) values.set(`${prefix}/${name}`, value);
  };
  const switches = (fields) =>
    Object.fromEntries(
      Object.entries(fields).map(([name, value]) => [
        TABLE_SPELLINGS[name] ?? name,
        { enabled: 1, disabled: 0 }[value] ?? value,
      ]),
    );

  put('interfaces', interfaces);
  put('parameters', parameters);
  for (const row of collections) {
    const { state, storage = {} } = row.fields;
    rows.set(`collections/${collectionKey(row)}`, !row.absent);
    if (row.absent) continue;
    put(`collections/${collectionKey(row)}`, {
      coll_state: state,
      storage_state: storage.state,
      storage_interval: storage.interval,
      storage_location: storage.location?.toLowerCase(),
      storage_begin_time: TIMES[storage.begin],
      storage_end_time: TIMES[storage.end],
    });
  }
  for (const row of traps) {
    rows.set(`traps/${trapKey(row)}`, !row.absent);
    if (!row.absent) put(`traps/${trapKey(row)}`, row.fields);
  }
  for (const { message, absent } of filters) rows.set(`errorFilters/${message[1]}`, !absent);
  for (const [name, fields] of Object.entries(system)) put(`system/${name}`, switches(fields));
  put('applications/ORDERS', switches(application));
  put('servers/ORDERS/READ_SERVER', switches(server));
  return { values, rows };
}
