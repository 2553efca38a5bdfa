/** Which setting a line of SHOW ACC, TSC, QTI, CP, EXC or SERVER with /FULL is about. */
import { TABLES } from '../../../model/catalogue/index.js';
import type { Field, TableName } from '../../../model/table.js';

/**
 * Labels that are not just the field's name, without their remarks in brackets. HP's guide shows those
 * of ACC and TSC. The others are inferred from them and from the names in its reference tables.
 */
const LABELS: Readonly<Record<string, readonly string[]>> = {
  acc_priority: ['acc base priority'],
  audit_state: ['system auditing state', 'application auditing state', 'auditing state'],
  max_appl: ['max applications'],
  mss_maxobj: ['mss max objects'],
  mss_poolsize: ['mss pool size'],
  mss_process_pool: ['mss process pool size'],
  tws_poolsize: ['tws pool size'],
  twsc_poolsize: ['twsc pool size'],
  ws_poolsize: ['ws pool size'],
  wsc_poolsize: ['wsc pool size'],
  channelcnt: ['channel count'],
  gblpages: ['global pages'],
  gblpagfil: ['global page file'],
  gblsections: ['global sections'],

  cp_priority: ['cp base priority'],
  max_tts_cp: ['max tts per cp'],
  min_cpis: ['min cp slots'],
  perm_cps: ['permanent cps'],
  tsc_priority: ['tsc base priority'],

  astlm: ['ast limit'],
  biolm: ['buffered i/o limit'],
  bytlm: ['byte limit'],
  diolm: ['direct i/o limit'],
  enqlm: ['enqueue limit'],
  fillm: ['file limit'],
  pgflquota: ['page file quota'],
  tqelm: ['timer queue limit'],
  wsdefault: ['working set default'],
  wsextent: ['working set extent'],
  wsquota: ['working set quota'],

  qti_priority: ['qti base priority'],
  sub_timeout: ['submitter timeout'],
  sp_mon_interval: ['sp monitoring interval'],
  server_proc_dmpflag: ['server process dump flag', 'sp dump flag'],
  maximum_instances: ['max instances'],
  minimum_instances: ['min instances'],
};

/** The fields of a table by each of their labels, in lower case with single blanks. */
export function fieldsByLabel(table: TableName): ReadonlyMap<string, Field> {
  return new Map(
    TABLES[table].fields.flatMap((field) =>
      [field.name.replaceAll('_', ' '), ...(LABELS[field.name] ?? [])].map(
        (label) => [label, field] as const,
      ),
    ),
  );
}
