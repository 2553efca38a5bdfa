/** What an import finds, before it is arranged into configs. */
import { TABLES } from '../model/catalogue/index.js';
import type { Scope } from '../model/config.js';
import type { AcmsNode } from '../model/node.js';
import { cutsAccess } from '../model/row-rules.js';
import type { RowRef } from '../model/rows.js';
import { fieldOf, layersOf, type TableName, type Target, type Values } from '../model/table.js';

/** The `field` of the fact that a managed row is `present` or `absent`. */
export const PRESENCE = '';

/** The `field` of the fact that a managed table has no rows but those that were found. It becomes `prune`. */
export const WHOLE = '*';

interface Statement extends RowRef {
  readonly table: TableName;
  readonly field: string;
  readonly value: string;
}

/** One value on one layer. */
export interface Fact extends Statement, Target {}

/** One value as a config will declare it. */
export interface Declaration extends Statement {
  readonly scope: Scope;
}

export interface Survey {
  readonly node: AcmsNode;
  /** By slot, defaults included. */
  readonly facts: ReadonlyMap<string, Fact>;
  /** Whether the node is known not to have the fact's row. */
  lacksRow(fact: Fact): boolean;
}

/** The survey of a node, had it not shown these facts. */
export function without(survey: Survey, isLeftOut: (fact: Fact) => boolean): Survey {
  return {
    node: survey.node,
    facts: new Map([...survey.facts].filter(([, fact]) => !isLeftOut(fact))),
    lacksRow: (fact) => !isLeftOut(fact) && survey.lacksRow(fact),
  };
}

/** A `gap` is something that the manifests lack and should have. A `note` loses nothing. */
export interface Remark {
  readonly kind: 'gap' | 'note';
  /** A node's name, or `file:line`. */
  readonly where: string;
  readonly message: string;
}

export type Say = (kind: Remark['kind'], message: string) => void;

export function sayTo(remarks: Remark[], where: string): Say {
  return (kind, message) => remarks.push({ kind, where, message });
}

export function slotOf({ layer, table, key, field }: Omit<Fact, 'id' | 'value'>): string {
  return `${layer} ${table} ${field} ${key}`;
}

export function rowFacts({ table, layer }: Target, { key, id }: RowRef, values: Values): Fact[] {
  const presence: Values = TABLES[table].rows === 'managed' ? { [PRESENCE]: 'present' } : {};
  const entries = Object.entries({ ...presence, ...values });
  return entries.map(([field, value]) => ({ table, layer, key, id, field, value }));
}

export function wholeTable({ table, layer }: Target): Fact {
  return { table, layer, key: '', id: {}, field: WHOLE, value: 'whole' };
}

/** The value that an import leaves unsaid, if there is one. */
export type Unsaid = (fact: Fact) => string | undefined;

export function defaultOf({ table, field }: Statement): string | undefined {
  return table === 'acc' && field === 'node_name' ? '' : fieldOf(TABLES[table], field)?.default;
}

/** Such a value may only be audited, unless the user opts in. */
export function needsOptIn({ table, field, value }: Statement): boolean {
  return cutsAccess(table, field, value);
}

function hasOneLayer({ table, field: name }: Statement): boolean {
  const field = fieldOf(TABLES[table], name);
  return (field ? layersOf(field) : TABLES[table].layers).length === 1;
}

/**
 * A value that both layers share is declared once, for both. What exists on one layer only, such as a
 * filter, needs no config of its own and takes the scope of the import as a whole.
 */
export function declarationsOf(facts: readonly Fact[], whole: Scope): Declaration[] {
  const values = new Map(facts.map((fact) => [slotOf(fact), fact.value]));
  return facts.flatMap(({ layer, ...statement }): Declaration[] => {
    if (hasOneLayer(statement)) return [{ ...statement, scope: whole }];
    const twin = values.get(slotOf({ ...statement, layer: layer === 'active' ? 'stored' : 'active' }));
    if (twin !== statement.value) return [{ ...statement, scope: layer }];
    return layer === 'active' ? [{ ...statement, scope: 'both' }] : [];
  });
}
