/** Schemas for what plans and the journal hold. They are files on disk, so nothing in them is taken on trust. */
import { Ajv, type ValidateFunction } from 'ajv';
import { PLANNED_NODE_SPEC, published } from '../manifests/schema/index.js';
import { INSTANT } from '../manifests/schema/times.js';
import { ON_FAILURE } from '../model/config.js';
import { STORES } from '../model/node.js';
import { FINDING_TYPES } from '../model/report.js';
import { OPERATORS } from '../model/selector.js';
import { LAYERS, TABLE_NAMES } from '../model/table.js';
import { WINDOW_KINDS } from '../model/windows.js';
import { WRITE_STATUSES } from '../reconcile/apply/results.js';
import { DURATION } from '../text/duration.js';

type Shapes = Readonly<Record<string, object>>;

export const TEXT = { type: 'string' };
export const NUMBER = { type: 'integer' };
const VALUES = { type: 'object', additionalProperties: TEXT };

/** Unknown properties pass, so that a later release can add some within one version. */
export function record(required: Shapes, optional: Shapes = {}): object {
  return { type: 'object', properties: { ...required, ...optional }, required: Object.keys(required) };
}

export function array(items: object): object {
  return { type: 'array', items };
}

const TARGET = { table: { enum: TABLE_NAMES }, layer: { enum: LAYERS } };
const ROW = { key: TEXT, id: VALUES };

const RESOLVED_SPEC = {
  allOf: [
    published(PLANNED_NODE_SPEC),
    record(
      {
        rpc: record({ portmapperPort: {}, proxy: record({ machine: {}, uid: {}, gid: {} }) }),
        activeVia: { enum: ['rpc', 'ssh'] },
        suspend: {},
      },
      { ssh: record({ port: {}, legacyAlgorithms: {}, acmsmgr: record({ access: {} }) }) },
    ),
  ],
};

export const NODE = record({ name: TEXT, namespace: TEXT, labels: VALUES, spec: RESOLVED_SPEC });

export const WRITE = record(
  {
    action: { enum: ['add', 'set', 'delete'] },
    ...TARGET,
    ...ROW,
    values: VALUES,
    before: VALUES,
    sources: array(TEXT),
  },
  { account: TEXT, reaches: array(TEXT), unchanged: VALUES },
);

export const OUTCOME = record(
  { status: { enum: WRITE_STATUSES } },
  {
    message: TEXT,
    fields: VALUES,
    sideEffects: record({ values: VALUES, before: VALUES }),
    undo: record({ status: { enum: ['undone', 'failed'] } }, { message: TEXT }),
  },
);

const TIME = { type: 'string', pattern: INSTANT.source };
const LENGTH = { type: 'string', pattern: DURATION.source };
const WAIVER_MARK = { name: TEXT, reason: TEXT, expires: TIME };

const WAIVER = record(
  {
    ...WAIVER_MARK,
    settings: array(record({ table: TARGET.table }, { key: TEXT, field: TEXT, layer: TARGET.layer })),
  },
  { through: array({ enum: STORES }) },
);

const WINDOW = {
  ...record(
    { kind: { enum: WINDOW_KINDS } },
    { reason: TEXT, schedule: TEXT, duration: LENGTH, timeZone: TEXT, from: TIME, until: TIME },
  ),
  dependencies: { schedule: ['duration', 'timeZone'] },
};

const CONTROLS = record({
  waivers: array(WAIVER),
  schedules: array(record({ config: TEXT, windows: array(WINDOW) }, { suspend: { type: 'boolean' } })),
});

const HOLD = record(
  { config: TEXT, cause: { enum: ['Suspended', 'OutsideWindow'] }, message: TEXT },
  { opens: TEXT },
);

export const NODE_PLAN = record(
  {
    node: NODE,
    targets: array(record(TARGET)),
    findings: array(
      record(
        { type: { enum: FINDING_TYPES }, ...TARGET, message: TEXT },
        {
          key: TEXT,
          field: TEXT,
          desired: TEXT,
          actual: TEXT,
          source: TEXT,
          restart: TEXT,
          waiver: record(WAIVER_MARK),
        },
      ),
    ),
    writes: array(WRITE),
    refusals: array(record({ ...TARGET, reason: TEXT, message: TEXT, sources: array(TEXT) })),
    basis: array(
      record({
        ...TARGET,
        closed: { type: 'boolean' },
        rows: array(record(ROW, { values: VALUES, account: TEXT, audited: { type: 'boolean' } })),
      }),
    ),
  },
  {
    skipped: { enum: ['Suspended', 'NothingDeclared'] },
    unmet: NUMBER,
    controls: CONTROLS,
    holds: array(HOLD),
    coverage: {
      type: 'object',
      additionalProperties: record({ untried: array(TEXT), unwritable: { type: 'boolean' } }),
    },
  },
);

const AMOUNT = { type: ['integer', 'string'], minimum: 0, pattern: '^\\d+%$' };

export const ROLLOUT = record(
  { maxFailures: AMOUNT },
  {
    config: record({ name: TEXT, namespace: TEXT }),
    canary: AMOUNT,
    canaries: array(TEXT),
    batchSize: AMOUNT,
    soak: LENGTH,
    onFailure: { enum: ON_FAILURE },
    canarySelector: array(record({ key: TEXT, operator: { enum: OPERATORS }, values: array(TEXT) })),
  },
);

const ajv = new Ajv({ strictTypes: false, discriminator: true });

export function guard<T>(shape: object): ValidateFunction<T> {
  return ajv.compile<T>(shape);
}

/** Why a guard has just said no. */
export function complaintOf({ errors }: ValidateFunction): string {
  return `${errors?.[0]?.instancePath ?? ''} ${errors?.[0]?.message ?? ''}`.trim();
}
