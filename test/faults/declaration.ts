/** A random AcmsConfig, and what it asks for, said a second time in the simulator's terms. */
import { ZERO_TIME, type Snapshot } from '../../src/simulator/node/index.js';
import type { Dice } from './dice.js';
import { collectionFields, COLLECTIONS, FILTERS, SCALARS, trapFields, TRAPS, type Life } from './settings.js';

export interface Wish {
  /** A snapshot path. */
  readonly path: string;
  /** Undefined: there must be nothing at `path`. `ANYTHING`: there must be something. */
  readonly value: number | string | undefined | typeof ANYTHING;
  /** False for a running value that only a restart can change. */
  readonly writable: boolean;
}

export const ANYTHING = Symbol('anything');

export interface Declaration {
  readonly spec: object;
  readonly wishes: readonly Wish[];
}

export function configOf({ spec }: Pick<Declaration, 'spec'>) {
  return JSON.stringify({
    apiVersion: 'acmsoperator.io/v1alpha1',
    kind: 'AcmsConfig',
    metadata: { name: 'wanted' },
    spec,
  });
}

export function isMet({ path, value }: Wish, snapshot: Snapshot) {
  return value === ANYTHING ? snapshot[path] !== undefined : snapshot[path] === value;
}

/** The path that stands for a row's being there. */
export function presenceOf(path: string) {
  const table = path.split('/')[1];
  if (table === 'collections') return path.replace(/\w+$/, 'coll_state');
  return table === 'traps' ? path.replace(/\w+$/, 'min') : table === 'errorFilters' ? path : undefined;
}

type Ask = (path: string, value: Wish['value'], life?: Life | 'durable') => void;

export function declare(dice: Dice, scope: 'both' | 'active' | 'stored', density: number): Declaration {
  const wishes: Wish[] = [];
  const ask: Ask = (path, value, life = 'dynamic') => {
    if (scope !== 'stored' || life === 'durable') {
      wishes.push({ path: `active/${path}`, value, writable: life !== 'static' });
    }
    if (scope !== 'active' && (life === 'dynamic' || life === 'static')) {
      wishes.push({ path: `stored/${path}`, value, writable: true });
    }
  };
  const prune = dice.some(['collections', 'traps', 'errorFilters'], 0.3);
  const rows = <T>(table: string, keys: readonly T[], place, describe, life?: 'durable') =>
    keys.flatMap((key) => {
      const [declared, absent] = [dice.chance(density), dice.chance(0.25)];
      const presence = presenceOf(`layer/${table}/${place(key)}`).replace('layer/', '');
      if (declared || prune.includes(table)) ask(presence, declared && !absent ? ANYTHING : undefined, life);
      return declared ? [describe(key, absent)] : [];
    });
  const askFields = (row: string, fields: object) => {
    for (const [field, value] of Object.entries(fields)) ask(`${row}/${field}`, value);
    return fields;
  };
  const keyOf = (key: object) => Object.values(key).join('/');
  const rowPlace = (key: object) => `${keyOf(key)}/field`;

  const spec = {
    nodeSelector: {},
    scope,
    prune,
    allow: { quotas: true, sysgen: true },
    ...declareScalars(dice, density, ask),
    collections: rows('collections', COLLECTIONS, rowPlace, (key, absent) => ({
      ...key,
      name: dice.chance(0.5) ? key.name.toLowerCase().replace('.*', '') : key.name,
      ...(absent
        ? { absent }
        : collectionSpec(askFields(`collections/${keyOf(key)}`, collectionFields(dice)))),
    })),
    traps: rows('traps', TRAPS, rowPlace, (key, absent) => ({
      ...key,
      ...(absent ? { absent } : askFields(`traps/${keyOf(key)}`, trapFields(dice, key))),
    })),
    errorFilters: rows(
      'errorFilters',
      FILTERS,
      ({ code }) => code,
      ({ code, name }, absent) => ({
        ...(dice.chance(0.5) ? { code } : { name }),
        ...(absent && { absent }),
      }),
      'durable',
    ),
  };
  return { spec, wishes };
}

function collectionSpec(fields) {
  const time = (text: string | undefined, zero: string) => (text === ZERO_TIME ? zero : text);
  const storage = {
    state: fields.storage_state,
    interval: fields.storage_interval,
    location: fields.storage_location?.toUpperCase(),
    begin: time(fields.storage_begin_time, 'now'),
    end: time(fields.storage_end_time, 'never'),
  };
  return { state: fields.coll_state, storage };
}

function declareScalars(dice: Dice, density: number, ask: Ask) {
  const chosen = new Map(dice.some(SCALARS, density).map((one) => [one, dice.one(one.values)]));
  // Declared together, and in order: a minimum above the node's own maximum could never be met.
  const [maximum, minimum] = SCALARS.slice(-2);
  if (chosen.has(minimum) || chosen.has(maximum)) {
    chosen.set(minimum, dice.one(minimum.values)).set(maximum, dice.one([8, 12]));
  }

  const spec = { applications: [] };
  const named = (list, name: string) =>
    list.find((one) => one.name === name) ?? list[list.push({ name }) - 1];
  for (const [{ path, life }, value] of chosen) {
    ask(path, value, life);
    const [table, ...key] = path.split('/');
    const field = key.pop();
    let settings;
    if (table === 'applications' || table === 'servers') {
      const application = named(spec.applications, key[0]);
      settings = (key[1] ? named((application.servers ??= []), key[1]) : application).settings ??= {};
    } else {
      settings = [table, ...key].reduce((parent, name) => (parent[name] ??= {}), spec);
    }
    settings[field] = field === 'audit_state' ? ['disabled', 'enabled'][value] : value;
  }
  return spec;
}
