/** An AcmsWaiver: named settings that are left alone until it expires. */
import { TABLES } from './catalogue/index.js';
import type { Locator } from './config.js';
import { storeOf } from './neighbours.js';
import type { Named, Store } from './node.js';
import { addressOf, isRow, type RowRef } from './rows.js';
import type { Selector } from './selector.js';
import type { Layer, TableName, Target } from './table.js';

/** As findings name it, and canonical. What is left out stands for all. */
export interface WaivedSetting {
  readonly table: TableName;
  readonly key?: string;
  readonly field?: string;
  readonly layer?: Layer;
}

/** What a finding says of its waiver. */
export interface WaiverMark {
  readonly name: string;
  readonly reason: string;
  /** ISO 8601, in UTC. From that instant on, it covers nothing. */
  readonly expires: string;
}

/** A waiver as it bears on one node. Plain data, since a saved plan keeps it. */
export interface Waiver extends WaiverMark {
  readonly settings: readonly WaivedSetting[];
  /** It selects a fellow member and not the node, so it covers only what is in these files, which they share. */
  readonly through?: readonly Store[];
}

export interface AcmsWaiver extends Named, WaiverMark {
  readonly selector: Selector;
  readonly settings: readonly WaivedSetting[];
  readonly locate: Locator;
}

export function isInForce({ expires }: WaiverMark, now: Date): boolean {
  return now.getTime() < Date.parse(expires);
}

/** The row that a waiver's `key` names. */
export function rowNamed(key: string): RowRef {
  return { key, id: key.startsWith('%X') ? { code: key } : {} };
}

/** Why a write is not sent. */
export function leftAloneBy({ name, expires }: WaiverMark): string {
  return `the waiver ${name} leaves it alone until ${expires}`;
}

/** Without `field`, the row's coming or going, which changes every field of it. */
export function covers({ settings, through }: Waiver, target: Target, row: RowRef, field?: string): boolean {
  const { table, layer } = target;
  const address = field === undefined ? undefined : addressOf(table, row.key, field);
  const names = ({ key }: WaivedSetting): boolean => {
    if (key === undefined) return true;
    if (TABLES[table].rows === 'single') return key === field;
    return isRow(table, row, rowNamed(key));
  };
  const store = storeOf(target, field);
  return (
    (through === undefined || (store !== undefined && through.includes(store))) &&
    settings.some(
      (each) =>
        each.table === table &&
        // A durable table has one copy, whichever layer it is listed under.
        (TABLES[table].durable === true || (each.layer ?? layer) === layer) &&
        names(each) &&
        (address?.field === undefined || (each.field ?? address.field) === address.field),
    )
  );
}
