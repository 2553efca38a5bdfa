import { FINDING_TYPES, STATES } from '../../../model/report.js';
import { LAYERS } from '../../../model/table.js';
import { count, layers, list, names, object, oneOf, text, time, type Schema } from './fields.js';

const setting = {
  layer: oneOf('The layer.', LAYERS),
  table: text('The table, such as parameters or collections.'),
  key: text('The parameter or row, such as max_logins or exc/ORDERS/runtime.'),
  field: text('The field of the row.'),
  source: text('The AcmsConfig that asks for it.'),
};

const finding = object('One way in which the node differs, or could not be compared.', {
  type: oneOf('Unmanaged is an undeclared row that stays; it is not drift.', FINDING_TYPES),
  ...setting,
  desired: text('The declared value.'),
  actual: text('The value on the node.'),
  restart: text('What a PendingRestart waits for.'),
  waiver: object('The AcmsWaiver that covers it. It is not drift until that expires.', {
    name: text('The AcmsWaiver.'),
    reason: text('Why it is left alone.'),
    expires: time('When it is drift again.'),
  }),
  message: text('What it means.'),
});

export const correctionsSchema = list(
  'The latest changes that the operator made to the node, newest first.',
  object(
    'One value that was written and read back.',
    {
      time: time('When it was written.'),
      ...setting,
      from: text('The value before. Left out for a row that was added.'),
      to: text('The value after. Left out for a row that was deleted.'),
    },
    ['time', 'layer', 'table', 'key'],
  ),
);

/** The fields of an AcmsDriftReport beside apiVersion, kind and metadata. It has no status. */
export const driftReportProperties: Record<string, Schema> = {
  report: object("One node's audit result.", {
    state: oneOf('Unknown means that something was not read.', STATES),
    layers,
    tables: object('The tables that were audited, or were to be.', {
      active: names('On the active layer.'),
      stored: names('On the stored layer.'),
    }),
    findings: list('The findings.', finding),
    omittedFindings: count('How many findings were left out to bound the size.'),
    skipped: oneOf('Why the node was not contacted.', ['Suspended', 'NothingDeclared']),
    refusals: names('Why the node gets no writes.'),
    corrections: correctionsSchema,
    takenAt: time(
      'When the report last changed. A pass that finds the same leaves it as it is; the Lease says when one last did.',
    ),
    commit: text('The Git commit of the configs at that time, if they are annotated with it.'),
  }),
};
