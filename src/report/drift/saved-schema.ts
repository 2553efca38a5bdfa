/** What a saved AcmsDriftReport must look like. A field that we do not know might change its meaning. */
import type { SchemaObject } from 'ajv';
import { FINDING_TYPES, FRESHNESS_STATES, STATES } from '../../model/report.js';
import { LAYERS, TABLE_NAMES } from '../../model/table.js';

const TEXT = { type: 'string' };
const NAME = { type: 'string', minLength: 1, maxLength: 253 };
const TIME = { type: 'string', format: 'date-time' };
const STATE = { enum: STATES };
const TABLE = { enum: TABLE_NAMES };

function closed(properties: SchemaObject, required: readonly string[]): SchemaObject {
  return { type: 'object', properties, required, additionalProperties: false };
}

function list(items: SchemaObject): SchemaObject {
  return { type: 'array', items };
}

const SETTING = { layer: { enum: LAYERS }, table: TABLE, key: TEXT, field: TEXT, source: TEXT };

const WAIVER = closed({ name: TEXT, reason: TEXT, expires: TIME }, ['name', 'reason', 'expires']);

const FINDING = closed(
  {
    ...SETTING,
    type: { enum: FINDING_TYPES },
    desired: TEXT,
    actual: TEXT,
    restart: TEXT,
    waiver: WAIVER,
    message: TEXT,
  },
  ['type', 'layer', 'table', 'message'],
);

const CORRECTION = closed({ ...SETTING, from: TEXT, to: TEXT, time: TIME }, [
  'layer',
  'table',
  'key',
  'time',
]);

const REPORT = closed(
  {
    state: STATE,
    layers: closed({ active: STATE, stored: STATE }, []),
    tables: closed({ active: list(TABLE), stored: list(TABLE) }, LAYERS),
    findings: list(FINDING),
    omittedFindings: { type: 'integer', minimum: 0 },
    skipped: { enum: ['Suspended', 'NothingDeclared'] },
    refusals: list(TEXT),
    corrections: list(CORRECTION),
    takenAt: TIME,
    commit: { type: 'string', maxLength: 200 },
  },
  ['state', 'layers', 'tables', 'findings', 'takenAt'],
);

/** The API server adds to the metadata, so that stays open. */
export const SAVED_REPORT: SchemaObject = {
  type: 'object',
  required: ['metadata', 'report'],
  properties: {
    metadata: {
      type: 'object',
      required: ['name'],
      properties: {
        name: NAME,
        namespace: { ...NAME, default: 'default' },
        labels: { type: 'object', additionalProperties: TEXT },
      },
    },
    report: REPORT,
    freshness: closed(
      { state: { enum: FRESHNESS_STATES }, confirmedAt: TIME, ageSeconds: { type: 'integer', minimum: 0 } },
      ['state'],
    ),
  },
};

/** RFC 3339, and the two looser spellings that YAML tools rewrite it to. The zone is required. */
export function isDateTime(text: string): boolean {
  return (
    /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,9})?(Z|[-+]\d\d:?\d\d)$/.test(text) && !isNaN(Date.parse(text))
  );
}
