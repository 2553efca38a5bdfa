/** Kubernetes' rules for names, labels and label selectors. */
import { OPERATORS } from '../../model/selector.js';
import { list, object, string, type Schema } from './types.js';

export const LABEL_KEY = /^([a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?\/)?[A-Za-z0-9]([-\w.]{0,61}[A-Za-z0-9])?$/;

export function resourceName(description: string): Schema {
  return string(
    description,
    /^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/,
    253,
    'lower-case letters, digits, "-" and ".", starting and ending with a letter or digit',
  );
}

const LABEL_VALUE = string(
  'A label value.',
  /^([A-Za-z0-9]([-\w.]*[A-Za-z0-9])?)?$/,
  63,
  'up to 63 letters, digits, "-", "_" and ".", starting and ending with a letter or digit',
);

export function labels(description: string): Schema {
  return { description, type: 'object', additionalProperties: LABEL_VALUE };
}

export function selector(description: string): Schema {
  const requirement = object(
    'One requirement.',
    {
      key: string('The label.', LABEL_KEY, 317, 'a label key, such as env or example.com/site'),
      operator: {
        description: 'How the label relates to the values.',
        type: 'string',
        enum: OPERATORS,
        expects: `one of ${OPERATORS.join(', ')}`,
      },
      values: list('For In and NotIn.', LABEL_VALUE, 10_000),
    },
    ['key', 'operator'],
  );
  return object(description, {
    matchLabels: labels('Labels that a node must have, with these values.'),
    matchExpressions: list('Requirements that a node must all meet.', requirement, 100),
  });
}
