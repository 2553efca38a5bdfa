/** Words of a screen as the catalogue's values. */
import { TABLES } from '../../../model/catalogue/index.js';
import type { TableName, Values } from '../../../model/table.js';
import { canonical } from '../../../model/values.js';

/** The canonical text of a key or field as a screen prints it, or undefined if it is no such value. */
export function cell(table: TableName, name: string, text: string | undefined): string | undefined {
  const { keys, fields } = TABLES[table];
  const type = (keys.find((key) => key.name === name) ?? fields.find((field) => field.name === name))?.type;
  if (type === undefined || text === undefined || /[^ -~]/.test(text)) return undefined;
  // A manifest may spell these more loosely, but on a screen anything shorter or longer is damage.
  if (type.kind === 'auditLevel' && text.length !== 1) return undefined;
  if (type.kind === 'time' && !/^(?:now|never)$|:\d\d:\d\d\.\d\d$/i.test(text)) return undefined;
  return canonical(type, text);
}

/** Canonical values for all of `texts`, or undefined if any of them is not a value. */
export function cells(
  table: TableName,
  texts: Readonly<Record<string, string | undefined>>,
): Values | undefined {
  const values: Record<string, string> = {};
  for (const [name, text] of Object.entries(texts)) {
    const value = cell(table, name, text);
    if (value === undefined) return undefined;
    values[name] = value;
  }
  return values;
}
