/** The names that HP's guide gives to each table's procedures, fields and constants. No numbers. */
import type { Column, Field, Layer, TableName } from '../../model/table.js';
import type { Write } from '../../reconcile/port.js';

/** Spellings of one name. The first is the one that an alias file maps. */
export type Spellings = readonly [string, ...string[]];

export interface TableCalls {
  readonly read: Spellings;
  readonly writes: Readonly<Partial<Record<Write['action'], Spellings>>>;
  /** The rights identifier that writes need. */
  readonly right: string;
  /** Wire names of the catalogue's columns, where they differ. */
  readonly names?: Readonly<Record<string, Spellings>>;
  /** Fields of the read call that select rows by name; they are sent as `*`. */
  readonly selectors?: readonly string[];
  /** The field of the read call that says where a page starts. */
  readonly pagedBy?: string;
  /** Present for ACMS's own settings, which are read as `NAME_active` and `NAME_stored`. */
  readonly process?: {
    /** Where a row names the account that holds its quotas. */
    readonly account?: Spellings;
    /** The layer switches that the set call must have. */
    readonly switches: readonly string[];
    /** Stems of the fields that are read under another name than they are set. */
    readonly readAs?: Readonly<Record<string, string>>;
  };
}

export const LAYER_SWITCH: Readonly<Record<Layer, string>> = { active: 'active_sw', stored: 'current_sw' };
const BOTH_SWITCHES = Object.values(LAYER_SWITCH);
const WRITE = 'ACMS$MGMT_WRITE';
const OPER = 'ACMS$MGMT_OPER';
// The guide's chapter 4 and its appendix B disagree on which of the two these tables need.
const OPER_OR_WRITE = `${OPER} (or, on some nodes, ${WRITE})`;

export const GET_VERSION: Spellings = ['ACMSMGMT_GET_VERSION_2'];

function singleProcess(name: string, account: string, readAs?: Record<string, string>): TableCalls {
  return {
    read: [`ACMSMGMT_GET_${name}_2`],
    writes: { set: [`ACMSMGMT_SET_${name}_2`] },
    right: OPER,
    process: { account: [account], switches: BOTH_SWITCHES, readAs },
  };
}

export const CALLS: Readonly<Record<TableName, TableCalls>> = {
  interfaces: {
    read: ['ACMSMGMT_LIST_INTERFACES_1'],
    writes: { set: ['ACMSMGMT_SET_INTERFACE_1'] },
    right: WRITE,
  },
  parameters: { read: ['ACMSMGMT_GET_PARAM_2'], writes: { set: ['ACMSMGMT_SET_PARAM_2'] }, right: WRITE },
  collections: {
    read: ['ACMSMGMT_LIST_COLLECTIONS_2'],
    pagedBy: 'starting_rec',
    writes: {
      add: ['ACMSMGMT_ADD_COLLECTION_2'],
      set: ['ACMSMGMT_SET_COLLECTION_2', 'ACMSMGMT_SET_COLL_2'],
      delete: ['ACMSMGMT_DELETE_COLLECTION_1'],
    },
    right: WRITE,
    names: {
      entity: ['entity_type'],
      name: ['entity_name'],
      class: ['collection_class'],
      state: ['collection_state', 'coll_state'],
    },
  },
  traps: {
    read: ['ACMSMGMT_LIST_TRAP_1'],
    writes: {
      add: ['ACMSMGMT_ADD_TRAP_1'],
      set: ['ACMSMGMT_SET_TRAP_1'],
      delete: ['ACMSMGMT_DELETE_TRAP_1'],
    },
    right: OPER_OR_WRITE,
    names: {
      entity: ['entity_type'],
      name: ['entity_name'],
      parameter: ['param_to_trap'],
      min: ['min', 'trap_min', 'min_value'],
      max: ['max', 'trap_max', 'max_value'],
    },
  },
  errorFilters: {
    read: ['ACMSMGMT_GET_ERR_FILTER_2', 'ACMSMGMT_LIST_ERR_FILTER_2'],
    writes: { add: ['ACMSMGMT_ADD_ERR_FILTER_2'], delete: ['ACMSMGMT_DELETE_ERR_FILTER_2'] },
    right: WRITE,
    names: { code: ['err_code', 'error_code', 'message_code'], name: ['err_msg_name', 'message_name'] },
  },
  acc: singleProcess('ACC', 'username_stored', { acc_username: 'username' }),
  tsc: singleProcess('TSC', 'tsc_username_stored'),
  qti: singleProcess('QTI', 'qti_username_stored'),
  cp: {
    read: ['ACMSMGMT_LIST_CP_2'],
    selectors: ['proc_name'],
    writes: { set: ['ACMSMGMT_SET_CP_2'] },
    right: `${WRITE} (or, on some nodes, ${OPER})`,
    process: { account: ['user_name'], switches: [LAYER_SWITCH.stored] },
  },
  applications: {
    read: ['ACMSMGMT_LIST_EXC_2'],
    selectors: ['appl_name'],
    writes: { set: ['ACMSMGMT_SET_EXC_2'] },
    right: OPER,
    names: { name: ['appl_name', 'application_name'] },
    process: {
      account: ['user_name'],
      switches: BOTH_SWITCHES,
      readAs: { sp_mon_interval: 'sp_monitoring_interval' },
    },
  },
  servers: {
    read: ['ACMSMGMT_LIST_SERVER_1', 'ACMSMGMT_LIST_SER_1'],
    selectors: ['appl_name', 'server_name'],
    writes: { set: ['ACMSMGMT_SET_SERVER_1'] },
    right: OPER,
    names: { application: ['appl_name', 'application_name'], name: ['server_name'] },
    process: { switches: [], readAs: { server_proc_dmpflag: 'server_process_dump_flag' } },
  },
};

/** Fields that belong to the calls, not to the catalogue. */
export const PLUMBING = {
  clientId: ['client_id'],
  reason: ['rc'],
  rowCount: ['num_elements'],
  nameLength: ['entity_name_s'],
  recordState: ['record_state'],
  interfaceType: ['interface_type', 'interface'],
  interfaceState: ['state'],
  runningState: ['running_state', 'acms_state'],
  output: ['cmd_output'],
  outputLine: ['dcl_msg'],
  acmsVersion: ['acms_version'],
} as const satisfies Record<string, Spellings>;

/** Keywords, each with the name of its constant. */
export type Keywords = Readonly<Record<string, string>>;

export const STATES: Keywords = { enabled: 'MGMT_STATE_ENABLED', disabled: 'MGMT_STATE_DISABLED' };
export const INTERFACES: Keywords = { rpc: 'MGMT_IF_RPC', snmp: 'MGMT_IF_SNMP' };
export const RECORD_STATES: Keywords = { valid: 'MGMT_VALID', inactive: 'MGMT_INACTIVE' };
export const RUNNING_STATES: Keywords = { stopped: 'MGMT_STATE_STOPPED' };

/** By the name of the column. Every other keyword column is a state. */
export const KEYWORDS: Readonly<Record<string, Keywords>> = {
  entity: {
    '*': 'MGMT_ALL',
    acc: 'MGMT_ACC',
    agent: 'MGMT_AGENT',
    cp: 'MGMT_CP',
    exc: 'MGMT_EXC',
    group: 'MGMT_TG',
    mgr: 'MGMT_MGR',
    qti: 'MGMT_QTI',
    server: 'MGMT_SER',
    tsc: 'MGMT_TSC',
  },
  class: {
    '*': 'MGMT_CLASS_ALL',
    config: 'MGMT_CLASS_CFG',
    error: 'MGMT_CLASS_ERROR',
    id: 'MGMT_CLASS_ID',
    pool: 'MGMT_CLASS_POOL',
    runtime: 'MGMT_CLASS_RT',
  },
  parameter: { exists: 'MGMT_EXISTS', event_severity: 'MGMT_SEVERITY' },
  severity: { info: 'MGMT_SEV_INFO', warn: 'MGMT_SEV_WARN', error: 'MGMT_SEV_ERR', fatal: 'MGMT_SEV_FATAL' },
};

/** What a column is called in a write, and in the rows of the manager's own tables. */
export function wireName(table: TableName, { name, type }: Column): Spellings {
  return CALLS[table].names?.[name] ?? [name.replace('.', '_') + (type.kind === 'time' ? '_time' : '')];
}

/** What a field is called in the rows that are read. */
export function readName(table: TableName, field: Field, layer: Layer): Spellings {
  const { process } = CALLS[table];
  if (!process) return wireName(table, field);
  const stem = process.readAs?.[field.name] ?? field.name;
  const bare = field.life === 'activeOnly' ? [stem] : [];
  return [`${stem}_${layer}`, ...(stem === field.name ? [] : [`${field.name}_${layer}`]), ...bare];
}
