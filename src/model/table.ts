/** The vocabulary of the catalogue: layers, tables and fields. */

/** Active is what runs now. Stored is what the next start reads. */
export const LAYERS = ['active', 'stored'] as const;
export type Layer = (typeof LAYERS)[number];

/** The Remote Manager's own tables. */
export const MANAGER_TABLES = ['interfaces', 'parameters', 'collections', 'traps', 'errorFilters'] as const;
/** The processes under `spec.system`. */
export const SYSTEM_TABLES = ['acc', 'tsc', 'qti', 'cp'] as const;
/** Every table, in the order in which they are read, written and shown. */
export const TABLE_NAMES = [...MANAGER_TABLES, ...SYSTEM_TABLES, 'applications', 'servers'] as const;
export type TableName = (typeof TABLE_NAMES)[number];

/** Canonical text by field name. */
export type Values = Readonly<Record<string, string>>;

export type Restart =
  'the Remote Manager' | 'the terminal subsystem' | 'the QTI' | 'the application' | 'ACMS' | 'OpenVMS';

export type ValueType =
  | { readonly kind: 'integer'; readonly min: number; readonly max: number }
  | { readonly kind: 'auditLevel' }
  | { readonly kind: 'keyword'; readonly words: readonly string[]; readonly synonyms?: Values }
  | { readonly kind: 'text'; readonly pattern: RegExp; readonly maxLength: number; readonly expects: string }
  | { readonly kind: 'time'; readonly zero: 'now' | 'never' }
  | { readonly kind: 'messageCode' };

export interface Column {
  /** As written in a manifest; a dot steps into a nested object. */
  readonly name: string;
  readonly description: string;
  readonly type: ValueType;
  /** Canonical text of the documented default, where there is one. */
  readonly default?: string;
}

/**
 * - `dynamic`: on both layers, and both can be written.
 * - `static`: on both layers, but only stored can be written; active follows at a restart.
 * - `activeOnly`: has no stored value that we can write.
 */
export type Life = 'dynamic' | 'static' | 'activeOnly';

/** A switch under `spec.allow`. */
export type Permission = 'quotas' | 'sysgen' | 'disableRpc';

export interface Field extends Column {
  readonly life: Life;
  /** What must restart, where that is not the table's own `restart`. */
  readonly restart?: Restart;
  /** The opt-in that a config needs in order to declare this field. */
  readonly needs?: Exclude<Permission, 'disableRpc'>;
  /** The value that would cut off our own access. */
  readonly cutsAccessAt?: string;
  /** HP's guide gives its qualifier a default, so a write that leaves it out may reset it. */
  readonly mayReset?: boolean;
  /** The fault that ends when the field's value is written again. Such a write has it as its `before`. */
  readonly revivedFrom?: string;
  /** How OpenVMS alters a stored quota as it starts a process. */
  readonly adjusted?: 'toPages' | 'lessCharges' | 'toUnlimited';
  /** A field that must be sent in the same write whenever this one is set to `when`. */
  readonly sendWith?: { readonly when: string; readonly field: string };
}

/**
 * - `single`: one row, with no key.
 * - `managed`: keyed rows that we add and delete.
 * - `running`: keyed rows that exist only while their process runs.
 */
type RowKind = 'single' | 'managed' | 'running';

export interface Table {
  readonly name: TableName;
  readonly description: string;
  readonly rows: RowKind;
  readonly keys: readonly Column[];
  readonly fields: readonly Field[];
  readonly layers: readonly Layer[];
  /** What, on restarting, replaces the active values. */
  readonly restart: Restart;
  /** The one layer survives a restart, so every `scope` includes it. */
  readonly durable?: boolean;
  /** The node takes one field in a call. */
  readonly oneFieldPerWrite?: boolean;
  /** A command resets the fields that it leaves out, so a write carries what the rest of its row holds. */
  readonly setsWholeRow?: boolean;
  /** A write can take seconds to show. */
  readonly slowToSettle?: boolean;
  /** Pairs of integer fields in which the first may not exceed the second. */
  readonly bounds?: readonly (readonly [low: string, high: string])[];
  /** The node holds `bounds` itself, field by field, so the two of a pair go in separate calls. */
  readonly checksBounds?: boolean;
  /** The setting that says how many rows fit. It takes effect at a restart. */
  readonly sizedBy?: { readonly table: TableName; readonly field: string };
  /** The node's own word for an add that does not fit. */
  readonly refusalWhenFull?: string;
  /** The setting that names the OpenVMS account which holds this table's quotas. */
  readonly accountFrom?: { readonly table: TableName; readonly field: string };
}

/** One table on one layer: the unit of reading. */
export interface Target {
  readonly table: TableName;
  readonly layer: Layer;
}

export function fieldOf(table: Table, name: string): Field | undefined {
  return table.fields.find((field) => field.name === name);
}

/** Whether a table lives in the Remote Manager's startup file, which no RPC reaches. */
export function needsAcmscfg({ table, layer }: Target): boolean {
  return layer === 'stored' && MANAGER_TABLES.some((name) => name === table);
}

export function layersOf(field: Field): readonly Layer[] {
  return field.life === 'activeOnly' ? ['active'] : LAYERS;
}
