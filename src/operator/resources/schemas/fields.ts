/** What the schemas of the statuses and the report are built from. */
import { STATES } from '../../../model/report.js';
import { RECONCILE_ANNOTATION } from '../names.js';

/** A structural OpenAPI schema, as a CRD takes it. The API server drops any field that these leave out. */
export type Schema = Record<string, unknown>;

export const text = (description: string): Schema => ({ type: 'string', description });
export const time = (description: string): Schema => ({ type: 'string', format: 'date-time', description });
export const count = (description: string): Schema => ({ type: 'integer', minimum: 0, description });
export const long = (description: string): Schema => ({ type: 'integer', format: 'int64', description });
export const list = (description: string, items: Schema): Schema => ({ type: 'array', description, items });
export const flag = (description: string): Schema => ({ type: 'boolean', description });
export const names = (description: string): Schema => list(description, { type: 'string' });

export function oneOf(description: string, values: readonly string[]): Schema {
  return { type: 'string', enum: [...values], description };
}

export function object(description: string, properties: Record<string, Schema>, required?: string[]): Schema {
  return { type: 'object', description, properties, ...(required && { required }) };
}

const condition = object(
  'One aspect of the state.',
  {
    type: text(
      'Ready, Reconciling or Stalled; for a node also Flapping or ReportOutdated. All but Ready are present only while they are true.',
    ),
    status: oneOf('Whether the condition holds.', ['True', 'False']),
    reason: text('The cause, in one word.'),
    message: text('The cause, and what to do about it.'),
    observedGeneration: long('The generation that the condition describes.'),
    lastTransitionTime: time('When the status last changed.'),
  },
  ['type', 'status', 'reason', 'message', 'observedGeneration', 'lastTransitionTime'],
);

export function status(description: string, properties: Record<string, Schema>): Schema {
  return {
    ...object(description, {
      observedGeneration: long('The generation that this status describes; -1 before the first pass.'),
      lastHandledReconcileAt: text(`The last value of the ${RECONCILE_ANNOTATION} annotation acted on.`),
      conditions: {
        ...list('Conditions, as kstatus reads them.', condition),
        'x-kubernetes-list-type': 'map',
        'x-kubernetes-list-map-keys': ['type'],
      },
      ...properties,
    }),
    // Without this, kstatus takes a resource that no operator has seen for a healthy one.
    default: { observedGeneration: -1 },
  };
}

export const layers = object('The state of each layer. One for which nothing is declared is left out.', {
  active: oneOf('What runs now, and is lost at a restart.', STATES),
  stored: oneOf('What the next start reads.', STATES),
});
