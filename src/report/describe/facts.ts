/** What the catalogue knows of a setting: plain data, printed as it is in JSON and YAML. */
import { TABLES } from '../../model/catalogue/index.js';
import { fullName, type Setting } from '../../model/catalogue/settings.js';
import {
  MANAGER_TABLES,
  SYSTEM_TABLES,
  type Field,
  type Layer,
  type Life,
  type Restart,
  type TableName,
} from '../../model/table.js';
import { expectation } from '../../model/values.js';
import { layersWith } from '../tables/condition.js';

export interface Facts {
  readonly name: string;
  readonly table: TableName;
  readonly description: string;
  readonly takes: string;
  readonly min?: number;
  readonly max?: number;
  /** Where HP's guide gives one. */
  readonly default?: string;
  readonly layers: readonly Layer[];
  /** `key`: it is part of what names a row. */
  readonly life: Life | 'key';
  /** What must restart for a stored value to run, or whose restart loses an active one. */
  readonly restart?: Restart;
  /** Its place in an AcmsConfig. */
  readonly path: string;
  readonly notes: readonly string[];
}

const ADJUSTMENTS: Readonly<Record<NonNullable<Field['adjusted']>, string>> = {
  toPages: 'OpenVMS rounds it to whole pages',
  lessCharges: 'OpenVMS takes off what the process has already been charged',
  toUnlimited: 'OpenVMS takes the highest value that can be stored to mean no limit',
};

export function factsOf(setting: Setting): Facts {
  const { table, column, field } = setting;
  const { type } = column;
  return {
    name: fullName(setting),
    table,
    description: column.description,
    takes: expectation(type),
    ...(type.kind === 'integer' && { min: type.min, max: type.max }),
    default: column.default,
    layers: layersWith(setting),
    life: field?.life ?? 'key',
    restart: field && field.life !== 'dynamic' ? (field.restart ?? TABLES[table].restart) : undefined,
    path: `spec.${pathOf(setting)}`,
    notes: field ? notesOn(table, field) : [],
  };
}

function pathOf({ table, column: { name }, field }: Setting): string {
  switch (TABLES[table].rows) {
    case 'single':
      return SYSTEM_TABLES.some((each) => each === table) ? `system.${table}.${name}` : `${table}.${name}`;
    case 'managed':
      return `${table}[].${name}`;
    case 'running': {
      if (name === 'application') return 'applications[].name';
      const row = table === 'servers' ? 'applications[].servers[]' : 'applications[]';
      return field ? `${row}.settings.${name}` : `${row}.${name}`;
    }
  }
}

function notesOn(table: TableName, field: Field): string[] {
  const { bounds = [], accountFrom } = TABLES[table];
  const account = accountFrom ? `that ${accountFrom.table}.${accountFrom.field} names` : 'of the application';
  const isOwnRange = field.type.kind === 'integer' && !MANAGER_TABLES.some((each) => each === table);
  return [
    field.type.kind === 'auditLevel' &&
      'The level is a sum: info is 1, warn 2, error 4 and fatal 8. So E logs all but info.',
    field.needs && `A config may declare it only with allow.${field.needs}.`,
    field.needs === 'quotas' &&
      `It is kept in the SYSUAF record of the account ${account}, which other processes may share.`,
    field.adjusted && `The running value can differ from the stored one: ${ADJUSTMENTS[field.adjusted]}.`,
    field.cutsAccessAt !== undefined &&
      `${field.cutsAccessAt} would cut off acmsctl's own access, so it needs allow.disableRpc.`,
    field.sendWith && `When it is set to ${field.sendWith.when}, ${field.sendWith.field} is sent with it.`,
    ...bounds.map(([low, high]) => [low, high].includes(field.name) && `${low} may not exceed ${high}.`),
    isOwnRange &&
      'HP gives no range and the node checks none, so this one only keeps out what cannot be meant.',
  ].filter((note) => typeof note === 'string');
}
