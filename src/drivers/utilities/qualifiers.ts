/** What ACMSCFG and ACMSMGR call the catalogue's tables and fields. */
import { needsAcmscfg, type TableName, type Target } from '../../model/table.js';

export const UTILITIES = ['ACMSCFG', 'ACMSMGR'] as const;

export type Utility = (typeof UTILITIES)[number];

/** The command procedure that defines both utilities' symbols. */
export const DEFINE_UTILITIES = '@SYS$STARTUP:ACMS$MGMT_ENV.COM';

export const OBJECTS: Readonly<Record<TableName, string>> = {
  interfaces: 'INTERFACE',
  parameters: 'PARAMETER',
  collections: 'COLLECTION',
  traps: 'TRAP',
  errorFilters: 'FILTER',
  acc: 'ACC',
  tsc: 'TSC',
  qti: 'QTI',
  cp: 'CP',
  applications: 'EXC',
  servers: 'SERVER',
};

/** Only where a qualifier is not the column's name in upper case. */
const RENAMED: Readonly<Partial<Record<TableName, Readonly<Record<string, string>>>>> = {
  collections: {
    state: 'COLL_STATE',
    'storage.begin': 'STORAGE_BEGIN_TIME',
    'storage.end': 'STORAGE_END_TIME',
  },
  traps: { min: 'TRAP_MIN', max: 'TRAP_MAX' },
  applications: { name: 'APPLICATION' },
  servers: {
    name: 'SERVER',
    maximum_instances: 'MAX_INSTANCE',
    minimum_instances: 'MIN_INSTANCE',
    server_proc_dmpflag: 'SP_DUMP_FLAG',
  },
};

export function qualifierName(table: TableName, column: string): string {
  return RENAMED[table]?.[column] ?? column.replace('.', '_').toUpperCase();
}

export function utilityFor(target: Target): Utility {
  return needsAcmscfg(target) ? 'ACMSCFG' : 'ACMSMGR';
}
