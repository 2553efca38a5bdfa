/** What a schema cannot say about a declared row. */
import { TABLES } from '../model/catalogue/index.js';
import type { AcmsConfig, DeclaredRow, Path } from '../model/config.js';
import { breachesOf } from '../model/row-rules.js';
import type { Complain } from './problem.js';

const THRESHOLDS = { exists: ['-1', '0', '1'], event_severity: ['-1', '1', '2', '4', '8'] };

export function fieldPath(row: DeclaredRow, field: string): Path {
  return [...row.valuesPath, ...field.split('.')];
}

export function checkRow(
  row: DeclaredRow,
  config: Pick<AcmsConfig, 'allow' | 'mode'>,
  complain: Complain,
): void {
  const declared = TABLES[row.table].fields.filter(({ name }) => name in row.values);
  if (row.absent && declared.length > 0) {
    complain(
      row.path,
      `is absent and yet sets ${declared.map(({ name }) => name).join(', ')}; keep only its key`,
    );
  }
  for (const { name, needs, cutsAccessAt } of declared) {
    if (needs && !config.allow.includes(needs)) {
      complain(
        fieldPath(row, name),
        `the node does not check this value, and a bad one can stop it from starting; to declare it, set spec.allow.${needs}: true`,
      );
    }
    if (
      row.values[name] === cutsAccessAt &&
      config.mode === 'enforce' &&
      !config.allow.includes('disableRpc')
    ) {
      complain(
        fieldPath(row, name),
        'would cut off our own access; if the nodes have activeVia: ssh and you mean it, set spec.allow.disableRpc: true',
      );
    }
  }
  for (const { fields, message } of breachesOf(row.table, row.values))
    complain(fieldPath(row, fields[0]), message);
  if (row.table === 'traps') checkTrap(row, complain);
  if (row.table === 'collections') checkCollectionName(row, complain);
}

function checkTrap(row: DeclaredRow, complain: Complain): void {
  const parameter = row.id.entity === 'mgr' ? 'event_severity' : 'exists';
  if (row.id.parameter !== parameter) {
    // A row that should never have been there can still be declared absent.
    if (!row.absent)
      complain([...row.path, 'parameter'], `a trap on ${row.id.entity ?? ''} needs parameter: ${parameter}`);
    return;
  }
  for (const field of ['min', 'max']) {
    const value = row.values[field];
    if (value !== undefined && !THRESHOLDS[parameter].includes(value)) {
      complain(
        fieldPath(row, field),
        `${value} is no threshold for ${parameter}; use one of ${THRESHOLDS[parameter].join(', ')}`,
      );
    }
  }
}

function checkCollectionName({ id, path, absent }: DeclaredRow, complain: Complain): void {
  const parts = (id.name ?? '').split('.');
  const twoParts = id.entity === 'server' || id.entity === 'group';
  if (twoParts && !absent && (parts.length > 2 || parts.includes(''))) {
    complain([...path, 'name'], 'must be APPLICATION or APPLICATION.NAME; either part can be "*"');
  }
  if (!twoParts && !absent && parts.length > 1) {
    complain([...path, 'name'], 'may hold a dot only where the entity is server or group');
  }
}
