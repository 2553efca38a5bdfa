import type { EntityKind } from '../../node/index.js';

/** Where ACMSMGR's qualifier is not the setting's own name. */
export const QUALIFIERS: Readonly<Record<string, string>> = {
  sp_monitoring_interval: 'SP_MON_INTERVAL',
  minimum_instances: 'MIN_INSTANCE',
  maximum_instances: 'MAX_INSTANCE',
  server_process_dump_flag: 'SP_DUMP_FLAG',
};

/** Settings that are typed and shown as `enabled` or `disabled`. */
export const SWITCHES: readonly string[] = ['audit_state', 'server_process_dump_flag'];

const QUOTAS = {
  wsdefault: 'Working Set Default',
  wsextent: 'Working Set Extent',
  wsquota: 'Working Set Quota',
  astlm: 'AST Limit',
  bytlm: 'Byte Limit',
  diolm: 'Direct I/O Limit',
  biolm: 'Buffered I/O Limit',
  enqlm: 'Enqueue Limit',
  fillm: 'File Limit',
  pgflquota: 'Page File Quota',
  tqelm: 'Timer Queue Limit',
};

/** In the order shown. The guide has the labels of the ACC, the TSC and the quotas; the rest are assumed. */
export const LABELS: Readonly<Record<EntityKind, Readonly<Record<string, string>>>> = {
  acc: {
    audit_state: 'System Auditing State',
    acc_username: 'ACC Username',
    acc_priority: 'ACC Base Priority',
    mss_net_retry_timer: 'MSS Net Retry Timer (D) (seconds)',
    max_appl: 'Max Applications',
    mss_maxobj: 'MSS Max Objects',
    mss_maxbuf: 'MSS Maxbuf [Msg Buffer] (bytes)',
    mss_process_pool: 'MSS Process Pool Size (pagelets)',
    mss_poolsize: 'MSS Pool Size [Shared] (pagelets)',
    ws_poolsize: 'WS Pool Size (pagelets)',
    wsc_poolsize: 'WSC Pool Size (pagelets)',
    tws_poolsize: 'TWS Pool Size (pagelets)',
    twsc_poolsize: 'TWSC Pool Size (pagelets)',
    username_default: 'Username Default (D)',
    node_name: 'Node Name (ACMSGEN) (DECnet node)',
    ...QUOTAS,
    channelcnt: 'Channel Count',
    gblsections: 'Global Sections',
    gblpages: 'Global Pages',
    gblpagfil: 'Global Page File',
  },
  tsc: {
    tsc_username: 'TSC Username',
    tsc_priority: 'TSC Base Priority',
    cp_username: 'CP Username',
    cp_priority: 'CP Base Priority',
    cp_slots: 'CP Slots',
    max_logins: 'Max Logins (D)',
    max_tts_cp: 'Max TTS per CP (D)',
    perm_cps: 'Permanent CPs (D)',
    min_cpis: 'Min CP slots (D)',
    ...QUOTAS,
  },
  qti: {
    qti_username: 'QTI Username',
    qti_priority: 'QTI Base Priority',
    max_threads: 'Max Threads',
    sub_timeout: 'Submitter Timeout (D)',
    retry_timer: 'Retry Timer (D)',
    polling_timer: 'Polling Timer (D)',
    ...QUOTAS,
  },
  cp: QUOTAS,
  exc: {
    audit_state: 'Application Auditing State',
    max_tasks: 'Max Tasks (D)',
    max_servers: 'Max Servers (D)',
    sp_monitoring_interval: 'SP Monitoring Interval (D)',
    transaction_timeout: 'Transaction Timeout (D)',
    ...QUOTAS,
  },
  server: {
    creation_delay: 'Creation Delay',
    creation_interval: 'Creation Interval',
    deletion_delay: 'Deletion Delay',
    deletion_interval: 'Deletion Interval',
    minimum_instances: 'Minimum Instances',
    maximum_instances: 'Maximum Instances',
    server_process_dump_flag: 'Server Process Dump Flag',
  },
};
