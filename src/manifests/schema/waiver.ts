import { keyword } from '../../model/catalogue/types.js';
import { LAYERS, TABLE_NAMES } from '../../model/table.js';
import { MANIFEST_LIMITS } from '../limits.js';
import { selector } from './labels.js';
import { instant } from './times.js';
import { list, object, string, value, type Schema } from './types.js';

export function reason(description: string): Schema {
  return string(description, /\S/, MANIFEST_LIMITS.reasonLength, `up to ${MANIFEST_LIMITS.reasonLength} characters of text`);
}

// prettier-ignore
export const WAIVER_SPEC: Schema = object('What is left alone, where, why and for how long.', {
  nodeSelector: selector('Which nodes of this namespace the waiver is for; {} is all of them.'),
  settings: list('The settings, named as findings name them.', object('One setting, or with parts left out, all that fit.', {
    table: value('The table.', keyword(...TABLE_NAMES)),
    key: string("The row, or in a table of one row the setting. Default: all of the table's.", /\S/, 300, 'the key of a finding, such as max_logins or exc/ORDERS/runtime'),
    field: string("The field of the row. Default: all. A waiver of any field keeps the row from being added or deleted.", /^[\w.]+$/, 64, 'the field of a finding, such as state'),
    layer: value('The layer. Default: both.', keyword(...LAYERS)),
  }, ['table']), MANIFEST_LIMITS.rows),
  reason: reason('Why. Every report shows it beside the findings.'),
  expires: instant('When the findings are drift again.'),
}, ['nodeSelector', 'settings', 'reason', 'expires']);
