/** The few settings that sequences play with, named as in the simulator's snapshots and described from the docs. */

export const LAYERS = ['active', 'stored'];

interface Setting {
  readonly values: readonly string[];
  /** `static` is written to stored only; `running` has no stored value; `durable` is active under any scope. */
  readonly life: 'dynamic' | 'static' | 'running' | 'durable';
  /** The row that it is a field of, or is itself, in a table whose rows are added and deleted. */
  readonly row?: string;
}

const setting = (life: Setting['life'], ...values: (string | number)[]) => ({
  life,
  values: values.map(String),
});

function row(name: string, life: Setting['life'], fields: Record<string, string[]> = {}) {
  return {
    [name]: { ...setting(life, 'present', 'absent'), row: name },
    ...Object.fromEntries(
      Object.entries(fields).map(([field, values]) => [`${name}/${field}`, { life, values, row: name }]),
    ),
  };
}

const TRAP = { min: ['1', '0'], severity: ['info', 'error', 'fatal'] };
const SERVER = 'servers/ORDERS/READ_SERVER';
export const FILTER_NAMES = { 664: 'SYSTEM-W-TOOMUCHDATA', 12: 'SYSTEM-F-ACCVIO' };

export const SETTINGS: Readonly<Record<string, Setting>> = {
  'parameters/max_logins': setting('dynamic', 1, 20, 30),
  'parameters/error_interval': setting('dynamic', 10, 11, 12),
  'parameters/rpc_priority': setting('static', 5, 6, 7),
  'parameters/tcp_enabled': setting('static', 1, 0),
  'interfaces/snmp': setting('dynamic', 'enabled', 'disabled'),
  'interfaces/rpc': setting('static', 'enabled', 'disabled'),
  'system/tsc/max_logins': setting('dynamic', 60, 100, 200),
  'system/tsc/cp_slots': setting('static', 3, 5, 8),
  'system/tsc/cp_username': setting('static', 'ACMS_CP', 'ACMS_ACC'),
  'system/qti/retry_timer': setting('dynamic', 1800, 60, 90),
  'system/cp/fillm': setting('static', 128, 50, 500),
  'system/acc/fillm': setting('static', 128, 50, 500),
  'system/acc/wsquota': setting('static', 8192, 12_000, 20_000),
  'system/acc/wsextent': setting('static', 16_384, 10_000, 30_000),
  'applications/ORDERS/max_tasks': setting('running', 20, 50, 70),
  [`${SERVER}/minimum_instances`]: setting('running', 1, 3, 7),
  [`${SERVER}/maximum_instances`]: setting('running', 5, 2, 9),
  ...row('traps/*/*/exists', 'dynamic', TRAP),
  ...row('traps/acc/*/exists', 'dynamic', TRAP),
  ...row('collections/exc/ORDERS/runtime', 'dynamic', { coll_state: ['enabled', 'disabled'] }),
  ...row('errorFilters/664', 'durable'),
  ...row('errorFilters/12', 'durable'),
};

export const ROWS = Object.keys(SETTINGS).filter((name) => SETTINGS[name].row === name);

/** Pairs in which the first may not exceed the second. */
export const BOUNDS = [
  ['stored/system/acc/wsquota', 'stored/system/acc/wsextent'],
  [`active/${SERVER}/minimum_instances`, `active/${SERVER}/maximum_instances`],
];

/** The values that switch our own way in off. */
export const CUTS_ACCESS = { 'parameters/tcp_enabled': '0', 'interfaces/rpc': 'disabled' };

/** A path is a layer and a setting: `stored/parameters/max_logins`. */
export const layerOf = (path: string) => path.slice(0, 6);
export const nameOf = (path: string) => path.slice(7);
export const tableOf = (name: string) => name.slice(0, name.indexOf('/'));
export const settingAt = (path: string) => SETTINGS[nameOf(path)];
export const isQuota = (path: string) => /^stored\/system\/\w+\/(fillm|ws)/.test(path);

export function layersOf(name: string) {
  return ['running', 'durable'].includes(SETTINGS[name].life) ? ['active'] : LAYERS;
}

export const isWritable = (path: string) => layerOf(path) === 'stored' || settingAt(path).life !== 'static';
