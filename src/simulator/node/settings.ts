export type Layer = 'active' | 'stored';
export type Value = number | string;
export type Values = Readonly<Record<string, Value>>;

export type ProcessName = 'acc' | 'tsc' | 'qti' | 'cp';
export type EntityKind = ProcessName | 'exc' | 'server';

export interface SettingRule {
  /** Text settings have a text here. Switches are 1 for on and 0 for off. */
  readonly initial: Value;
  /** Where the stored value lives. `build` (the application's image, or nowhere) cannot be written. */
  readonly home: 'acmsgen' | 'sysuaf' | 'sysgen' | 'build';
  readonly dynamic: boolean;
}

type Rules = Readonly<Record<string, SettingRule>>;

function rules(home: SettingRule['home'], dynamic: boolean, initials: Values): Rules {
  return Object.fromEntries(
    Object.entries(initials).map(([name, initial]) => [name, { initial, home, dynamic }]),
  );
}

const QUOTAS = rules('sysuaf', false, {
  astlm: 300,
  biolm: 150,
  bytlm: 128_000,
  diolm: 150,
  enqlm: 4000,
  fillm: 128,
  pgflquota: 256_000,
  tqelm: 100,
  wsdefault: 4096,
  wsextent: 16_384,
  wsquota: 8192,
});

/** Names, homes and dynamics are from Tables 9-1 to 9-15. The initial values are made up. */
export const SETTINGS: Readonly<Record<EntityKind, Rules>> = {
  acc: {
    ...rules('acmsgen', false, {
      acc_username: 'ACMS_ACC',
      acc_priority: 4,
      max_appl: 10,
      mss_maxobj: 500,
      mss_maxbuf: 1544,
      mss_poolsize: 512,
      mss_process_pool: 256,
      node_name: '',
      ws_poolsize: 256,
      wsc_poolsize: 128,
      tws_poolsize: 1600,
      twsc_poolsize: 50,
    }),
    ...rules('acmsgen', true, { mss_net_retry_timer: 10, username_default: '' }),
    ...rules('build', true, { audit_state: 1 }),
    ...QUOTAS,
    ...rules('sysgen', false, { channelcnt: 512, gblsections: 1024, gblpages: 300_000, gblpagfil: 4096 }),
  },
  tsc: {
    ...rules('acmsgen', false, {
      tsc_username: 'ACMS_TSC',
      tsc_priority: 4,
      cp_username: 'ACMS_CP',
      cp_priority: 4,
      cp_slots: 3,
    }),
    ...rules('acmsgen', true, { max_logins: 60, max_tts_cp: 20, perm_cps: 1, min_cpis: 2 }),
    ...QUOTAS,
  },
  qti: {
    ...rules('acmsgen', false, { qti_username: 'ACMS_QTI', qti_priority: 4, max_threads: 5 }),
    ...rules('acmsgen', true, { sub_timeout: 7200, retry_timer: 1800, polling_timer: 5000 }),
    ...QUOTAS,
  },
  cp: QUOTAS,
  exc: {
    ...rules('build', true, {
      audit_state: 0,
      max_tasks: 20,
      max_servers: 10,
      sp_monitoring_interval: 5,
      transaction_timeout: 0,
    }),
    ...QUOTAS,
  },
  server: rules('build', true, {
    creation_delay: 10,
    creation_interval: 10,
    deletion_delay: 30,
    deletion_interval: 15,
    server_process_dump_flag: 0,
    minimum_instances: 1,
    maximum_instances: 5,
  }),
};
