/** A running SNMP interface takes one of `max_logins`. If that is the only one, we can never connect again. */
import type { Desired, Refusal } from '../../model/desired.js';
import type { Target } from '../../model/table.js';
import { targetKey, type Observed } from '../observe.js';
import type { Write } from '../port.js';

/** The tables that must be read for `lockouts`, though nothing may be declared in them. */
export function lockoutTargets({ tables }: Desired): Target[] {
  return tables
    .filter(({ table, rows }) => table === 'parameters' && rows[0]?.fields.get('max_logins')?.value === '1')
    .map(({ layer }) => ({ table: 'interfaces', layer }));
}

export function lockouts(writes: readonly Write[], observed: Observed): Refusal[] {
  const after = (target: Target, field: string): string | undefined =>
    writes.find((write) => targetKey(write) === targetKey(target) && field in write.values)?.values[field] ??
    observed.rows(target)?.[0]?.values[field];
  const message =
    'parameters max_logins: 1 would cut off our own access, since the SNMP interface takes that login; raise it, or disable snmp';
  return writes
    .filter(({ table, values }) => 'snmp' in values || (table === 'parameters' && 'max_logins' in values))
    .filter(
      ({ layer }) =>
        after({ table: 'parameters', layer }, 'max_logins') === '1' &&
        after({ table: 'interfaces', layer }, 'snmp') === 'enabled',
    )
    .map(({ table, layer, sources }) => ({ table, layer, reason: 'Unsafe', message, sources }));
}
