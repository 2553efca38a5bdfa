/** Finds, with no node at hand, what an IDL will not bind. */
import { TABLES } from '../../model/catalogue/index.js';
import type { DesiredTable } from '../../model/desired.js';
import { ENTITIES } from '../../model/figures/catalogue.js';
import {
  type Column,
  type Field,
  type Layer,
  needsAcmscfg,
  TABLE_NAMES,
  type Target,
  type Values,
} from '../../model/table.js';
import type { Write } from '../../reconcile/port.js';
import { attempt, BindError, type Protocol } from './binding.js';
import { callsOf } from './calls.js';
import { CALLS } from './vocabulary.js';

/** One row that might be read and written. */
interface Use extends Target {
  readonly id: Values;
  readonly values: Values;
}

/** What stands in the way of anything in the catalogue. */
export function unboundInCatalogue(protocol: Protocol): string[] {
  const uses = TABLE_NAMES.flatMap((table) => {
    const { keys, fields, layers } = TABLES[table];
    const id = Object.fromEntries(keys.map((key) => [key.name, samplesOf(key)[0] ?? '']));
    const ids = keys.flatMap((key) => samplesOf(key).map((sample) => ({ ...id, [key.name]: sample })));
    const values = fields.flatMap((field) => samplesOf(field).map((sample) => ({ [field.name]: sample })));
    return layers.flatMap((layer) => [
      ...ids.map((one) => ({ table, layer, id: one, values: {} })),
      ...values.map((one) => ({ table, layer, id, values: one })),
    ]);
  });
  return unbound(protocol, uses);
}

/** What stands in the way of the declared settings. */
export function unboundInUse(protocol: Protocol, tables: readonly DesiredTable[]): string[] {
  const uses = tables.flatMap(({ table, layer, rows }) =>
    rows.flatMap(({ id, fields }) => [
      { table, layer, id, values: {} },
      ...[...fields].map(([name, { value }]) => ({ table, layer, id, values: { [name]: value } })),
    ]),
  );
  return unbound(protocol, uses);
}

/** What stands in the way of `status`. */
export function unboundFigures(protocol: Protocol): string[] {
  return ENTITIES.flatMap((entity) => {
    const reader = attempt(() => callsOf(protocol).processes(entity));
    return reader instanceof BindError ? reader.message : reader.unbound;
  });
}

function samplesOf({ type }: Column): readonly string[] {
  if (type.kind === 'keyword') return type.words;
  return type.kind === 'messageCode' ? ['%X00000001'] : ['1'];
}

function unbound(protocol: Protocol, uses: readonly Use[]): string[] {
  const calls = callsOf(protocol);
  const problems = uses
    .filter((use) => !needsAcmscfg(use))
    .flatMap((use) => [
      attempt(() => {
        const lacking = calls.reader(use.table).unbound(use.layer);
        return Object.keys(use.values).flatMap((name) => lacking[name] ?? []);
      }),
      ...writesFor(use).map((write) => attempt(() => (calls.prepare(write), []))),
    ]);
  return [
    ...new Set(problems.flatMap((problem) => (problem instanceof BindError ? problem.message : problem))),
  ];
}

function writesFor({ table, layer, id, values }: Use): Write[] {
  const fields = TABLES[table].fields.filter(({ name }) => name in values);
  if (!fields.every((field) => isWritable(field, layer))) return [];
  const actions: Write['action'][] = fields.length > 0 ? ['add', 'set'] : ['add', 'delete'];
  return actions
    .filter((action) => CALLS[table].writes[action])
    .map((action) => ({ table, layer, action, id, key: '', values, before: {}, sources: [] }));
}

function isWritable({ life }: Field, layer: Layer): boolean {
  return life === 'dynamic' || (life === 'static') === (layer === 'stored');
}
