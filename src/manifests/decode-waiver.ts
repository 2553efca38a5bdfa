/** A document's `spec` to the body of an AcmsWaiver. A slip in a name is refused, since it would protect nothing. */
import { dataOf, listOf, textOf, type Data } from '../data/parsed.js';
import { TABLES } from '../model/catalogue/index.js';
import type { Path } from '../model/config.js';
import { rowKey } from '../model/rows.js';
import { LAYERS, TABLE_NAMES, type Table } from '../model/table.js';
import { canonical } from '../model/values.js';
import type { AcmsWaiver, WaivedSetting } from '../model/waiver.js';
import { nearest } from '../text/nearest.js';
import { decodeSelector, wordOf } from './decode-parts.js';
import { decodeInstant } from './decode-times.js';
import type { Complain } from './problem.js';

export function decodeWaiverSpec(
  spec: Data,
  complain: Complain,
): Omit<AcmsWaiver, 'name' | 'namespace' | 'locate'> {
  const settings = listOf(spec.settings);
  if (settings.length === 0)
    complain(['spec', 'settings'], 'names nothing; add one, such as { table: parameters, key: max_logins }');
  return {
    selector: decodeSelector(spec.nodeSelector, ['spec', 'nodeSelector'], complain),
    settings: settings.flatMap(
      (each, index) => decodeSetting(dataOf(each), ['spec', 'settings', index], complain) ?? [],
    ),
    reason: textOf(spec.reason)?.trim() ?? '',
    expires: decodeInstant(spec.expires, ['spec', 'expires'], complain) ?? '',
  };
}

function decodeSetting(setting: Data, path: Path, complain: Complain): WaivedSetting | undefined {
  const name = wordOf(setting.table, TABLE_NAMES);
  if (name === undefined) return undefined;
  const table = TABLES[name];
  const [key, field] = [textOf(setting.key)?.trim(), textOf(setting.field)];
  const fieldAt = (part: string, typed: string | undefined): string | undefined =>
    typed === undefined ? undefined : decodeField(table, typed, [...path, part], complain);
  const where = { table: name, layer: wordOf(setting.layer, LAYERS) };
  if (table.rows === 'single') {
    if (field !== undefined)
      complain([...path, 'field'], `is not for ${name}, which has one row; name the setting with key`);
    return { ...where, key: fieldAt('key', key) };
  }
  return {
    ...where,
    key: key === undefined ? undefined : decodeKey(table, key, [...path, 'key'], complain),
    field: fieldAt('field', field),
  };
}

function decodeField(table: Table, typed: string, path: Path, complain: Complain): string {
  const names = table.fields.map(({ name }) => name);
  const field = wordOf(typed, names);
  const close = field === undefined ? nearest(typed, names) : undefined;
  if (field === undefined)
    complain(path, `${table.name} has no ${typed}${close ? `; did you mean ${close}?` : ''}`);
  return field ?? typed;
}

function decodeKey({ name, keys }: Table, typed: string, path: Path, complain: Complain): string {
  if (name === 'errorFilters') {
    const code = canonical({ kind: 'messageCode' }, typed);
    return rowKey(name, code === undefined ? { name: typed } : { code });
  }
  const parts = typed.split('/');
  // A node has rows that no manifest may declare, so only the keywords are held to the catalogue.
  const id = keys.map((key, index) => [key.name, canonical(key.type, parts[index] ?? '') ?? ''] as const);
  if (parts.length !== keys.length || id.some(([, part]) => part === ''))
    complain(
      path,
      `is no key of ${name}; write it as a finding does: ${keys.map((key) => key.name.toUpperCase()).join('/')}`,
    );
  return rowKey(name, Object.fromEntries(id));
}
