/** The procedures for ACMS's own settings, whose rows hold the run-time figures too. */
import type { Content, Fields } from '../../oncrpc/index.js';
import {
  FIGURE_CLASSES,
  FIGURES,
  formatTime,
  type Load,
  Refusal,
  SETTINGS,
  type EntityKind,
  type EntityRow,
  type Layer,
  type Session,
  type Target,
  type Value,
} from '../node/index.js';
import { STATE, type Handler, type WireCall } from './wire.js';

/** Settings that a set call spells differently from the table. */
const SET_NAMES: Readonly<Record<string, string>> = {
  sp_monitoring_interval: 'sp_mon_interval',
  server_process_dump_flag: 'server_proc_dmpflag',
};
const SWITCHES = new Set(['audit_state', 'server_process_dump_flag']);

export const ENTITY_CALLS: Readonly<Record<string, Handler>> = {
  GET_ACC: (session, call) =>
    call.reply({ ...wireRow(session.process('acc'), session, call), acms_version: session.version() }),
  GET_TSC: (session, call) => call.reply(wireRow(session.process('tsc'), session, call)),
  GET_QTI: (session, call) => call.reply(wireRow(session.process('qti'), session, call)),
  LIST_CP: (session, call) => call.reply([wireRow(session.process('cp'), session, call)]),
  LIST_EXC: (session, call) => call.reply(selected(session.applications(), session, call)),
  LIST_SERVER: (session, call) => call.reply(selected(session.servers(), session, call)),
  SET_ACC: setter('acc'),
  SET_TSC: setter('tsc'),
  SET_QTI: setter('qti'),
  SET_CP: setter('cp'),
  SET_EXC: setter('exc'),
  SET_SERVER: setter('server'),
};

function selected(rows: readonly EntityRow[], session: Session, call: WireCall): Fields[] {
  const matches = (field: string, name: string): boolean =>
    ['*', name].includes(call.text(field)?.toUpperCase() ?? '*');
  return rows
    .filter((row) => matches('appl_name', row.application) && matches('server_name', row.server))
    .map((row) => wireRow(row, session, call));
}

function wireRow(row: EntityRow, session: Session, call: WireCall): Fields {
  const fields: Record<string, Content> = {
    record_state: call.constant(row.record_state.toUpperCase()),
    process_name: row.process_name,
    pid: row.pid,
    start_time: formatTime(row.run.startedAt),
    acms_state: call.constant(row.record_state === 'valid' ? 'STATE_STARTED' : 'STATE_STOPPED'),
    user_name: row.user_name,
    appl_name: row.application,
    server_name: row.server,
  };
  for (const layer of ['active', 'stored'] as const) {
    for (const [name, value] of Object.entries(row[layer])) {
      const shown = SWITCHES.has(name) ? call.constant(value === 0 ? STATE.disabled : STATE.enabled) : value;
      fields[`${name === 'acc_username' ? 'username' : name}_${layer}`] = shown;
    }
  }
  fields.audit_state = fields.audit_state_active;
  return Object.assign(fields, wireFigures(row.kind, session.load(row), call));
}

function wireFigures(kind: EntityKind, { collected, samples }: Load, call: WireCall): Fields {
  const fields: Record<string, Content> = {};
  for (const each of FIGURE_CLASSES) {
    const state = collected.includes(each) ? STATE.enabled : STATE.disabled;
    fields[`${each === 'error' ? 'err' : each}_coll_state`] = call.constant(state);
  }
  for (const [field, sample] of Object.entries(samples)) {
    const form = FIGURES[kind][field]?.form;
    if (!sample) continue;
    const end = form === 'gauge' ? 'max' : 'min';
    fields[field] =
      form === 'integer'
        ? sample.value
        : {
            current_value: sample.value,
            [`${end}_value`]: sample.extreme,
            [`time_${end}_seen`]: formatTime(sample.extremeAt),
          };
  }
  return fields;
}

function setter(kind: EntityKind): Handler {
  return (session: Session, call) => {
    const changes: Record<string, Value> = {};
    for (const [name, rule] of Object.entries(SETTINGS[kind])) {
      const value = requested(name, typeof rule.initial === 'string', call);
      if (value !== undefined) changes[name] = value;
    }
    return call.outcome(session.setEntity(targetOf(kind, call), layerOf(kind, call), changes), SET_NAMES);
  };
}

function requested(name: string, isText: boolean, call: WireCall): Value | undefined {
  const field = SET_NAMES[name] ?? name;
  if (isText) return call.text(field)?.replace(/^NULL$/, '');
  if (!SWITCHES.has(name)) return call.number(field);
  const state = call.optionalWord(field, STATE);
  return state && Number(state === 'enabled');
}

function targetOf(kind: EntityKind, call: WireCall): Target {
  if (kind !== 'exc' && kind !== 'server') return kind;
  const application = call.text('appl_name') ?? '';
  return kind === 'exc' ? { application } : { application, server: call.text('server_name') ?? '' };
}

function layerOf(kind: EntityKind, call: WireCall): Layer {
  if (kind === 'server') return 'active';
  const [active, stored] = [call.integer('active_sw') === 1, call.integer('current_sw') === 1];
  if (active && stored) throw new Refusal('ERRBOTHFLAGS');
  if (!active && !stored) throw new Refusal('INVVAR');
  return active ? 'active' : 'stored';
}
