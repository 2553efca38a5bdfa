/** The procedures for interfaces, parameters, collections, traps and error filters. */
import type { Fields } from '../../oncrpc/index.js';
import {
  PARAMETERS,
  Refusal,
  type CollectionChanges,
  type CollectionKey,
  type CollectionRow,
  type Message,
  type TrapChanges,
  type TrapKey,
} from '../node/index.js';
import { SEVERITY, STATE, type Handler, type WireCall } from './wire.js';

const INTERFACE = { rpc: 'IF_RPC', snmp: 'IF_SNMP' };
const PROCESS = { '*': 'ALL', acc: 'ACC', cp: 'CP', exc: 'EXC', qti: 'QTI', tsc: 'TSC' };
const COLLECTION_ENTITY = { ...PROCESS, agent: 'AGENT', group: 'TG', server: 'SER' };
const TRAP_ENTITY = { ...PROCESS, mgr: 'MGR' };
const TRAP_PARAMETER = { exists: 'EXISTS', event_severity: 'SEVERITY' };
const CLASS = {
  '*': 'CLASS_ALL',
  id: 'CLASS_ID',
  config: 'CLASS_CFG',
  runtime: 'CLASS_RT',
  pool: 'CLASS_POOL',
  error: 'CLASS_ERROR',
};

/** In a trap, where -1 is "no threshold", this leaves a field alone. In a filter it says "by name". */
const UNSET = -2;

export const MANAGER_CALLS: Readonly<Record<string, Handler>> = {
  GET_VERSION: (session, call) => call.reply({ acms_version: session.version() }),

  LIST_INTERFACES(session, call) {
    const values = session.interfaceRows().map((row) => ({
      get_request_count: row.get_request_count,
      set_request_count: row.set_request_count,
      alarms_sent: row.alarms_sent,
      time_alarm_last_sent: row.time_alarm_last_sent,
      interface_type: call.constant(INTERFACE[row.interface]),
      state: call.constant(STATE[row.state]),
      running_state: call.constant(`STATE_${row.running_state.toUpperCase()}`),
    }));
    return call.reply({ num_elements: values.length, values });
  },
  SET_INTERFACE: (session, call) =>
    call.outcome(session.setInterface(call.word('interface_type', INTERFACE), call.word('state', STATE))),

  GET_PARAM: (session, call) => call.reply(session.parameters()),
  SET_PARAM(session, call) {
    const changes: Record<string, number> = {};
    for (const name of PARAMETERS.keys()) {
      const value = call.number(name);
      if (value !== undefined) changes[name] = value;
    }
    return call.outcome(session.setParameters(changes));
  },

  LIST_COLLECTIONS(session, call) {
    const { slots, last } = session.collectionPage(call.number('starting_rec') ?? 0);
    const rows = slots.map((row) => (row ? collectionRow(row, call) : {}));
    return call.reply(rows, last ? 'NOMORE_DATA' : 'SUCCESS');
  },
  ADD_COLLECTION: (session, call) =>
    call.outcome(session.addCollection(collectionKey(call), collectionChanges(call))),
  SET_COLLECTION: (session, call) =>
    call.outcome(session.setCollection(collectionKey(call), collectionChanges(call))),
  DELETE_COLLECTION: (session, call) => call.outcome(session.deleteCollection(collectionKey(call))),

  LIST_TRAP: (session, call) =>
    call.reply(
      session.traps().map((row) => ({
        min: row.min,
        max: row.max,
        alarms_sent: row.alarms_sent,
        alarm_last_sent: row.alarm_last_sent,
        entity_type: call.constant(TRAP_ENTITY[row.entity]),
        entity_name: row.name,
        param_to_trap: call.constant(TRAP_PARAMETER[row.parameter]),
        severity: call.constant(SEVERITY[row.severity]),
      })),
    ),
  ADD_TRAP: (session, call) => call.outcome(session.addTrap(trapKey(call), trapChanges(call))),
  SET_TRAP: (session, call) => call.outcome(session.setTrap(trapKey(call), trapChanges(call))),
  DELETE_TRAP: (session, call) => call.outcome(session.deleteTrap(trapKey(call))),

  GET_ERR_FILTER: (session, call) =>
    call.reply(
      session.filters().map(({ code, name }) => ({ err_code: code, error_code: code, err_msg_name: name })),
    ),
  ADD_ERR_FILTER: (session, call) => call.outcome(session.addFilter(message(call))),
  DELETE_ERR_FILTER: (session, call) => call.outcome(session.deleteFilter(message(call))),
};

function collectionRow(row: CollectionRow, call: WireCall): Fields {
  return {
    storage_interval: row.storage_interval,
    storage_location: row.storage_location,
    storage_begin_time: row.storage_begin_time,
    storage_end_time: row.storage_end_time,
    entity_type: call.constant(COLLECTION_ENTITY[row.entity]),
    entity_name: row.name,
    entity_name_s: row.name.length,
    collection_class: call.constant(CLASS[row.class]),
    collection_state: call.constant(STATE[row.coll_state]),
    storage_state: call.constant(STATE[row.storage_state]),
  };
}

function collectionKey(call: WireCall): CollectionKey {
  return {
    entity: call.word('entity_type', COLLECTION_ENTITY),
    name: call.text('entity_name') ?? '',
    class: call.word('collection_class', CLASS),
  };
}

function collectionChanges(call: WireCall): CollectionChanges {
  return {
    coll_state: call.optionalWord('collection_state', STATE),
    storage_state: call.optionalWord('storage_state', STATE),
    storage_interval: call.number('storage_interval'),
    storage_location: call.text('storage_location'),
    storage_begin_time: call.text('storage_begin_time'),
    storage_end_time: call.text('storage_end_time'),
  };
}

function trapKey(call: WireCall): TrapKey {
  return {
    entity: call.word('entity_type', TRAP_ENTITY),
    name: call.text('entity_name') ?? '',
    parameter: call.word('param_to_trap', TRAP_PARAMETER),
  };
}

function trapChanges(call: WireCall): TrapChanges {
  const given = (field: string): number | undefined => {
    const value = call.integer(field) ?? call.integer(`trap_${field}`);
    return value === UNSET ? undefined : value;
  };
  const severity = given('severity') === undefined ? undefined : call.word('severity', SEVERITY);
  return { min: given('min'), max: given('max'), severity };
}

function message(call: WireCall): Message {
  const code = call.integer('err_code') ?? call.integer('error_code');
  const named = code === UNSET ? call.text('err_msg_name') : code;
  if (named === undefined) throw new Refusal('INVVAR');
  return typeof named === 'number' ? named >>> 0 : named;
}
