import { TABLES } from '../../model/catalogue/index.js';
import { integer, keyword } from '../../model/catalogue/types.js';
import { ON_FAILURE } from '../../model/config.js';
import { NAME_LABEL } from '../../model/selector.js';
import { SYSTEM_TABLES, TABLE_NAMES, type Column, type Field, type Table } from '../../model/table.js';
import { WINDOW_KINDS } from '../../model/windows.js';
import { MANIFEST_LIMITS } from '../limits.js';
import { selector } from './labels.js';
import { duration, instant } from './times.js';
import { INTEGER_OR_STRING, flag, list, object, string, value, type Schema } from './types.js';
import { reason } from './waiver.js';

export const SCOPES = ['both', 'active', 'stored'] as const;
export const MODES = ['enforce', 'audit'] as const;
export const PERMISSIONS = ['quotas', 'sysgen', 'disableRpc'] as const;
export const PRUNABLE = TABLE_NAMES.filter((name) => TABLES[name].rows === 'managed');

function columnSchema(column: Column, notes: readonly string[] = []): Schema {
  const usual = column.default === undefined ? [] : [`Default: ${column.default}.`];
  return value([column.description, ...usual, ...notes].join(' '), column.type);
}

function fieldSchema(table: Table, field: Field): Schema {
  const notes = {
    dynamic: [],
    static: [`Stored only; takes effect when ${field.restart ?? table.restart} restarts.`],
    activeOnly: ['Active only.'],
  }[field.life];
  return columnSchema(field, field.needs ? [...notes, `Needs allow.${field.needs}.`] : notes);
}

/** A field named `storage.state` becomes `state` inside the object `storage`. */
function fieldSchemas(table: Table): Record<string, Schema> {
  const properties: Record<string, Schema> = {};
  for (const field of table.fields) {
    const [outer = '', inner] = field.name.split('.');
    const schema = fieldSchema(table, field);
    properties[outer] = inner
      ? object(`The ${outer} settings.`, { ...properties[outer]?.properties, [inner]: schema })
      : schema;
  }
  return properties;
}

function single(table: Table): Schema {
  return object(table.description, fieldSchemas(table));
}

function managed(table: Table, required?: readonly string[]): Schema {
  const properties = {
    ...Object.fromEntries(table.keys.map((key) => [key.name, columnSchema(key)])),
    ...fieldSchemas(table),
    absent: flag('The row must not exist.'),
  };
  return list(table.description, object('One row.', properties, required), MANIFEST_LIMITS.rows);
}

function running(table: Table, nested: Record<string, Schema> = {}): Schema {
  const names = table.keys.filter(({ name }) => name === 'name').map((key) => [key.name, columnSchema(key)] as const);
  const properties = {
    ...Object.fromEntries(names),
    settings: object('Its settings.', fieldSchemas(table)),
    ...nested,
  };
  return list(table.description, object('One of them, by name.', properties, ['name']), MANIFEST_LIMITS.rows);
}

function amount(description: string, minimum: 0 | 1): Schema {
  const pattern = minimum === 0 ? '^(100|[1-9]?[0-9])%$' : '^(100|[1-9][0-9]?)%$';
  const expects = `a number of nodes from ${minimum} up, or a percentage such as "10%"`;
  return { description, anyOf: INTEGER_OR_STRING, minimum, pattern, expects };
}

// prettier-ignore
export const CONFIG_SPEC: Schema = object('What the selected nodes must have. What is not declared is not touched.', {
  nodeSelector: selector(`Which nodes of this namespace the config is for; {} is all of them. Every node also has its name as the label ${NAME_LABEL}.`),
  priority: value('Where configs overlap, the higher one wins, field by field. Default: 0.', integer(-1_000_000, 1_000_000)),
  scope: value('Which layers the config is about. Default: both.', keyword(...SCOPES)),
  mode: value('With audit, drift is reported and nothing is written. Default: enforce.', keyword(...MODES)),
  prune: list('Tables whose undeclared rows are deleted.', value('A table.', keyword(...PRUNABLE)), 10),
  allow: object('Opt-ins for settings that can stop a node from starting, or cut it off.', {
    quotas: flag("Process quotas, which go to an account's SYSUAF record."),
    sysgen: flag('SYSGEN parameters.'),
    disableRpc: flag('Disabling the RPC interface or its TCP listener, on nodes with activeVia: ssh.'),
  }),
  rollout: object('Apply what this config asks for in waves, even where another config asks for the same, and halt when too many nodes fail.', {
    canary: amount('How many nodes go first. Any failure among them halts the rollout. Default: 1.', 0),
    canarySelector: selector('Which nodes go first, in place of a number. It must match some node.'),
    batchSize: amount('How many nodes each later wave holds. Default: all the rest.', 1),
    maxFailures: amount('Halt when more nodes than this have failed. Default: 0.', 0),
    soak: duration('A wave passes only if, this long after its writes, its nodes still answer, hold the values and run all that they ran before. Default: no wait and no such check.'),
    onFailure: value('With rollback, a rollout that halts takes its change back from every node that got it. Default: halt.', keyword(...ON_FAILURE)),
  }),
  suspend: flag('Audit the config and write nothing for it. It still owns its rows. Default: false.'),
  windows: list('When the config may be written. Deny wins; with any allow, writes wait for one.', object('One window: a schedule with its duration, or from and until.', {
    kind: value('Whether writes may go in it.', keyword(...WINDOW_KINDS)),
    schedule: string('When it opens, as cron says it.', /^\s*(@[a-z]+|[\w*?#,/-]+(\s+[\w*?#,/+-]+){4})\s*$/, 200, 'minute, hour, day, month and weekday, such as "0 2 * * SAT"'),
    duration: duration('How long it stays open.'),
    timeZone: string("The schedule's zone. Default: UTC.", /^[A-Za-z][\w/+-]*$/, 64, 'an IANA name, such as Europe/Oslo'),
    from: instant('When it opens. Default: it always has been open.'),
    until: instant('When it closes. Default: never.'),
    reason: reason('Why. Plans and statuses show it.'),
  }, ['kind']), 50),
  interfaces: single(TABLES.interfaces),
  parameters: single(TABLES.parameters),
  collections: managed(TABLES.collections, ['entity']),
  traps: managed(TABLES.traps, ['entity']),
  errorFilters: managed(TABLES.errorFilters),
  system: object("ACMS's own settings.", Object.fromEntries(SYSTEM_TABLES.map((name) => [name, single(TABLES[name])]))),
  applications: running(TABLES.applications, { servers: running(TABLES.servers) }),
}, ['nodeSelector']);
