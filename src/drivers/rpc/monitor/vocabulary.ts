/** The names that HP's guide gives to what a node does, beside the figures' own in the catalogue. */
import { type Entity, type FigureClass, FIGURES } from '../../../model/figures/catalogue.js';
import type { LogName } from '../../../model/log-records.js';
import type { TableName } from '../../../model/table.js';
import type { Keywords, Spellings } from '../vocabulary.js';

/** The call that reads a table's settings brings its figures too. */
export const TABLE_OF: Readonly<Record<Entity, TableName>> = {
  acc: 'acc',
  tsc: 'tsc',
  qti: 'qti',
  exc: 'applications',
  server: 'servers',
};

export const PROCESS_FIELDS = {
  pid: ['pid'],
  startTime: ['start_time'],
  state: ['acms_state'],
  gaugeValue: ['current_value'],
} as const satisfies Record<string, Spellings>;

export const COLLECTION_STATES: Readonly<Record<FigureClass, Spellings>> = {
  runtime: ['runtime_coll_state'],
  pool: ['pool_coll_state'],
  error: ['err_coll_state', 'error_coll_state'],
};

/** Section 9.1's "State 2", by the words that ACMSMGR shows. */
export const PROCESS_STATES: Keywords = Object.fromEntries(
  ['initing', 'inited', 'loading', 'load_done', 'starting', 'started', 'stopping', 'stopped'].map((word) => [
    word,
    `MGMT_STATE_${word.toUpperCase()}`,
  ]),
);

export const LIST_LOG: Readonly<Record<LogName, Spellings>> = {
  manager: ['ACMSMGMT_LIST_LOG_1'],
  errors: ['ACMSMGMT_LIST_ERR_2'],
};

export const LOG_FIELDS = {
  since: ['since_time'],
  duplicate: ['dup_count'],
  message: ['log_msg', 'err_msg'],
} as const satisfies Record<string, Spellings>;

export function monitorFields(): string[] {
  const plumbing = [
    ...Object.values(PROCESS_FIELDS),
    ...Object.values(COLLECTION_STATES),
    ...Object.values(LOG_FIELDS),
  ];
  return [
    ...plumbing.map(([name]) => name),
    ...Object.values(FIGURES).flatMap((all) => all.map(({ field }) => field)),
  ];
}
