/** The settings that schedules play with, and how a person changes them. Values are the simulator's. */
import { Refusal, ZERO_TIME, type SimulatedNode } from '../../src/simulator/node/index.js';
import type { Dice } from './dice.js';

/** `static` is written to stored alone and waits for a restart. `running` has no stored value. */
export type Life = 'dynamic' | 'static' | 'running';

export interface Scalar {
  /** Its place in a snapshot, after the layer. */
  readonly path: string;
  readonly life: Life;
  readonly values: readonly (number | string)[];
}

const scalar = (path: string, life: Life, ...values: (number | string)[]): Scalar => ({ path, life, values });

export const SCALARS = [
  scalar('interfaces/snmp', 'dynamic', 'enabled', 'disabled'),
  scalar('parameters/max_logins', 'dynamic', 20, 30, 45),
  scalar('parameters/timer_interval', 'dynamic', 10, 30, 60),
  scalar('parameters/security_audit_level', 'dynamic', 0, 9, 14, 15),
  scalar('parameters/rpc_priority', 'static', 3, 5, 7),
  scalar('system/acc/audit_state', 'running', 0, 1),
  scalar('system/acc/username_default', 'dynamic', '', 'GUEST', 'VISITOR'),
  scalar('system/acc/max_appl', 'static', 10, 12, 16),
  scalar('system/acc/gblpages', 'static', 300_000, 400_000),
  scalar('system/tsc/max_logins', 'dynamic', 60, 100, 200),
  scalar('system/tsc/cp_slots', 'static', 3, 8, 12),
  scalar('system/qti/retry_timer', 'dynamic', 600, 1800, 3600),
  scalar('system/cp/fillm', 'static', 128, 256, 512),
  scalar('applications/ORDERS/max_tasks', 'running', 20, 50, 80),
  scalar('applications/ORDERS/astlm', 'static', 300, 600),
  scalar('applications/BILLING/transaction_timeout', 'running', 0, 30, 90),
  scalar('servers/ORDERS/READ_SERVER/creation_delay', 'running', 0, 10, 20),
  scalar('servers/ORDERS/READ_SERVER/maximum_instances', 'running', 5, 8, 12),
  scalar('servers/ORDERS/READ_SERVER/minimum_instances', 'running', 1, 4, 7),
];

export const COLLECTIONS = [
  { entity: '*', name: '*', class: 'runtime' },
  { entity: 'exc', name: 'ORDERS', class: 'runtime' },
  { entity: 'exc', name: '!BILLING', class: 'pool' },
  { entity: 'server', name: 'ORDERS.*', class: '*' },
  { entity: 'qti', name: '*', class: 'error' },
] as const;

export const TRAPS = [
  { entity: '*', name: '*', parameter: 'exists' },
  { entity: 'acc', name: '*', parameter: 'exists' },
  { entity: 'exc', name: 'ORDERS', parameter: 'exists' },
  { entity: 'mgr', name: '*', parameter: 'event_severity' },
] as const;

export const FILTERS = [
  { code: 0xfd8748, name: 'ACMSACC-W-AUDSYSSTARTS' },
  { code: 0x298, name: 'SYSTEM-W-TOOMUCHDATA' },
  { code: 0x18292, name: 'RMS-E-FNF' },
];

const PERIODS = [
  [ZERO_TIME, ZERO_TIME],
  ['05-JAN-2071 09:00:00.00', '06-JAN-2071 09:00:00.00'],
  ['01-MAR-2072 00:00:00.00', '01-APR-2072 12:30:00.00'],
];

export function collectionFields(dice: Dice) {
  const [storage_begin_time, storage_end_time] = dice.one(PERIODS);
  return {
    ...(dice.chance(0.7) && { coll_state: dice.one(['enabled', 'disabled']) }),
    ...(dice.chance(0.5) && { storage_state: dice.one(['enabled', 'disabled']) }),
    ...(dice.chance(0.5) && { storage_interval: dice.one([60, 300, 900]) }),
    ...(dice.chance(0.3) && { storage_location: dice.one(['dka0:[acms]snap.dat', 'sys$scratch:a.dat']) }),
    ...(dice.chance(0.3) && { storage_begin_time, storage_end_time }),
  };
}

export function trapFields(dice: Dice, { parameter }: (typeof TRAPS)[number]) {
  const thresholds = parameter === 'exists' ? [-1, 0, 1] : [-1, 1, 2, 4, 8];
  return {
    ...(dice.chance(0.7) && { min: dice.one(thresholds) }),
    ...(dice.chance(0.5) && { max: dice.one(thresholds) }),
    ...(dice.chance(0.5) && { severity: dice.one(['info', 'warn', 'error', 'fatal']) }),
  };
}

/** One change by hand, on either layer. Some are refused, as a person's are. */
export function meddle(node: SimulatedNode, dice: Dice) {
  const layer = dice.one(['active', 'stored'] as const);
  const editor = node.byHand[layer];
  const [collection, trap, { code }] = [dice.one(COLLECTIONS), dice.one(TRAPS), dice.one(FILTERS)];
  const setScalar = () => changeScalar(node, layer, dice);
  const change = dice.one([
    setScalar,
    setScalar,
    setScalar,
    () => editor.addCollection(collection, { storage_interval: 120, ...collectionFields(dice) }),
    () => editor.addCollection(collection),
    () => editor.setCollection(collection, collectionFields(dice)),
    () => editor.deleteCollection(collection),
    () => editor.addTrap(trap, trapFields(dice, trap)),
    () => editor.setTrap(trap, trapFields(dice, trap)),
    () => editor.deleteTrap(trap),
    () => node.byHand.active.addFilter(code),
    () => node.byHand.active.deleteFilter(code),
  ]);
  try {
    change();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
}

function changeScalar(node: SimulatedNode, layer: 'active' | 'stored', dice: Dice) {
  const { path, values } = dice.one(SCALARS);
  const [table, ...key] = path.split('/');
  const [field, value] = [key.pop(), dice.one(values)];
  if (table === 'interfaces') return node.byHand[layer].setInterface(field, value);
  if (table === 'parameters') return node.byHand[layer].setParameters({ [field]: value });
  const target = table === 'system' ? key[0] : { application: key[0], server: key[1] };
  return node.byHand.active.setEntity(target, layer, { [field]: value });
}
