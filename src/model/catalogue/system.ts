/**
 * ACMS's own settings: every field that HP's tables mark writable over RPC, under the name that the
 * set call gives it. The node checks no ranges here and HP documents none, so ours only hold the sign.
 */
import type { Column, Field, Life, Table, ValueType } from '../table.js';
import { STATE, integer, text } from './types.js';

const COUNT = integer(0);
const SIZE = integer(1);
const PRIORITY = integer(0, 63);
const ACCOUNT = text(/^[\w$]+$/, 31, 'an OpenVMS user name');
const ACCOUNT_OR_NONE = text(/^[\w$]*$/, 31, 'an OpenVMS user name, or "" for none');
const NODE_OR_NONE = text(/^[\w$]*$/, 15, 'a DECnet node name, or "" for none');
// No wildcard: a write to "*" would reach every application.
const IDENTIFIER = text(/^[\w$][\w$-]*$/, 39, 'a name of letters, digits and _ $ -, with no wildcard');

function living(life: Life): (name: string, type: ValueType, description: string) => Field {
  return (name, type, description) => ({ name, type, description, life });
}
const dynamic = living('dynamic');
const atStart = living('static');
const whileRunning = living('activeOnly');

function quota(name: string, what: string, adjusted?: Field['adjusted']): Field {
  return { ...atStart(name, SIZE, `The account's quota of ${what}.`), needs: 'quotas', adjusted };
}

function sysgen(name: string, what: string): Field {
  return { ...atStart(name, SIZE, `The SYSGEN limit on ${what}.`), needs: 'sysgen', restart: 'OpenVMS' };
}

const QUOTAS: readonly Field[] = [
  quota('astlm', 'pending ASTs'),
  quota('biolm', 'buffered I/O operations'),
  quota('bytlm', 'buffered I/O bytes', 'lessCharges'),
  quota('diolm', 'direct I/O operations'),
  quota('enqlm', 'locks', 'toUnlimited'),
  quota('fillm', 'open files'),
  quota('pgflquota', 'paging file space'),
  quota('tqelm', 'timer queue entries'),
  quota('wsdefault', 'working set, at first', 'toPages'),
  quota('wsquota', 'working set, guaranteed', 'toPages'),
  quota('wsextent', 'working set, at most', 'toPages'),
];

const WITH_QUOTAS = {
  layers: ['active', 'stored'],
  bounds: [
    ['wsdefault', 'wsquota'],
    ['wsquota', 'wsextent'],
    ['wsdefault', 'wsextent'],
  ],
} as const;

const PROCESS = { ...WITH_QUOTAS, rows: 'single', keys: [] } as const;

export const acc: Table = {
  ...PROCESS,
  name: 'acc',
  description: 'The ACMS Central Controller, and the settings of ACMS as a whole.',
  restart: 'ACMS',
  accountFrom: { table: 'acc', field: 'acc_username' },
  fields: [
    atStart('acc_priority', PRIORITY, 'Base priority of the ACC.'),
    atStart('acc_username', ACCOUNT, 'The account that the ACC runs under.'),
    whileRunning('audit_state', STATE, 'Whether ACMS writes its audit trail.'),
    atStart('max_appl', SIZE, 'How many applications can run at once.'),
    atStart('mss_maxbuf', SIZE, 'Size of the largest message switch segment.'),
    atStart('mss_maxobj', SIZE, 'How many message switch objects can exist at once.'),
    dynamic('mss_net_retry_timer', COUNT, 'The wait before a failed network operation is tried again.'),
    atStart('mss_poolsize', SIZE, 'Pagelets in the shared message switch pool.'),
    atStart('mss_process_pool', SIZE, "Pagelets in each process's message switch pool."),
    atStart('node_name', NODE_OR_NONE, 'The node name for distributed processing.'),
    atStart('tws_poolsize', SIZE, 'Pagelets in a task workspace pool.'),
    atStart('twsc_poolsize', SIZE, 'Pagelets in a task workspace control pool.'),
    dynamic('username_default', ACCOUNT_OR_NONE, 'The account for remote submitters who have no proxy.'),
    atStart('ws_poolsize', SIZE, 'Pagelets in a group and user workspace pool.'),
    atStart('wsc_poolsize', SIZE, 'Pagelets in a workspace control pool.'),
    ...QUOTAS,
    sysgen('channelcnt', 'I/O channels in a process'),
    sysgen('gblpages', 'global pages'),
    sysgen('gblpagfil', 'global pages backed by the paging file'),
    sysgen('gblsections', 'global sections'),
  ],
};

export const tsc: Table = {
  ...PROCESS,
  name: 'tsc',
  description: 'The Terminal Subsystem Controller.',
  restart: 'the terminal subsystem',
  accountFrom: { table: 'tsc', field: 'tsc_username' },
  fields: [
    atStart('cp_priority', PRIORITY, 'Base priority of the command processes.'),
    atStart('cp_slots', SIZE, 'How many command processes can exist.'),
    atStart('cp_username', ACCOUNT, 'The account that command processes run under.'),
    dynamic('max_logins', COUNT, 'How many terminal users can be signed in.'),
    dynamic('max_tts_cp', SIZE, 'How many terminals one command process serves.'),
    dynamic('min_cpis', COUNT, 'How many terminal slots are kept free.'),
    dynamic('perm_cps', COUNT, 'How many command processes stay when idle.'),
    atStart('tsc_priority', PRIORITY, 'Base priority of the TSC.'),
    atStart('tsc_username', ACCOUNT, 'The account that the TSC runs under.'),
    ...QUOTAS,
  ],
};

export const qti: Table = {
  ...PROCESS,
  name: 'qti',
  description: 'The Queued Task Initiator.',
  restart: 'the QTI',
  accountFrom: { table: 'qti', field: 'qti_username' },
  fields: [
    dynamic('polling_timer', COUNT, 'The wait before a locked queue is read again.'),
    atStart('qti_priority', PRIORITY, 'Base priority of the QTI.'),
    atStart('qti_username', ACCOUNT, 'The account that the QTI runs under.'),
    dynamic('retry_timer', COUNT, 'The wait before a failed task is tried again.'),
    dynamic('sub_timeout', COUNT, 'How long an idle submitter stays signed in.'),
    ...QUOTAS,
  ],
};

export const cp: Table = {
  ...PROCESS,
  name: 'cp',
  description: 'The command processes, which share one account.',
  restart: 'the terminal subsystem',
  accountFrom: { table: 'tsc', field: 'cp_username' },
  fields: QUOTAS,
};

function identifier(name: string, description: string): Column {
  return { name, type: IDENTIFIER, description };
}

export const applications: Table = {
  ...WITH_QUOTAS,
  name: 'applications',
  description: "Settings of running applications. All but the quotas are lost at the application's restart.",
  rows: 'running',
  keys: [identifier('name', 'The application.')],
  restart: 'the application',
  fields: [
    whileRunning('audit_state', STATE, 'Whether the application is audited.'),
    whileRunning('max_servers', COUNT, 'How many server processes can run at once.'),
    whileRunning('max_tasks', COUNT, 'How many tasks can run at once.'),
    whileRunning('sp_mon_interval', COUNT, 'Seconds between checks of the server processes.'),
    whileRunning('transaction_timeout', COUNT, 'Seconds that a transaction may take.'),
    ...QUOTAS,
  ],
};

export const servers: Table = {
  name: 'servers',
  description: "Settings of an application's servers, lost at its restart.",
  rows: 'running',
  keys: [identifier('application', 'The application.'), identifier('name', 'The server.')],
  layers: ['active'],
  restart: 'the application',
  bounds: [['minimum_instances', 'maximum_instances']],
  checksBounds: true,
  fields: [
    whileRunning('creation_delay', COUNT, 'Seconds before the first extra process is created.'),
    whileRunning('creation_interval', COUNT, 'Seconds between creations of further processes.'),
    whileRunning('deletion_delay', COUNT, 'Seconds before the first idle process is deleted.'),
    whileRunning('deletion_interval', COUNT, 'Seconds between deletions of further processes.'),
    whileRunning('maximum_instances', COUNT, 'The most processes of this server.'),
    whileRunning('minimum_instances', COUNT, 'The fewest processes of this server.'),
    whileRunning('server_proc_dmpflag', STATE, 'Whether a process that fails writes a dump.'),
  ],
};
