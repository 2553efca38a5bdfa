/** The schemas of whole documents, generated from the catalogue. */
import { API_VERSION } from '../../model/node.js';
import { CONFIG_SPEC } from './config.js';
import { labels, resourceName } from './labels.js';
import { NODE_SPEC } from './node.js';
import { object, string, type Schema } from './types.js';
import { WAIVER_SPEC } from './waiver.js';

export { CONFIG_SPEC, NODE_SPEC };
export { PLANNED_NODE_SPEC } from './node.js';
export { published, type Schema } from './types.js';

export const KINDS = ['AcmsNode', 'AcmsConfig', 'AcmsWaiver'] as const;
export type Kind = (typeof KINDS)[number];

/** What the API server adds, and `kubectl get -o yaml` prints. */
const SERVER_METADATA = [
  'creationTimestamp',
  'deletionGracePeriodSeconds',
  'deletionTimestamp',
  'finalizers',
  'generateName',
  'generation',
  'managedFields',
  'ownerReferences',
  'resourceVersion',
  'selfLink',
  'uid',
];

const METADATA = object(
  'Standard Kubernetes metadata.',
  {
    name: resourceName('Unique within the kind and namespace.'),
    namespace: string(
      'A config selects nodes in its own namespace only. Default: default.',
      /^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/,
      63,
      'lower-case letters, digits and "-"',
    ),
    labels: labels('What selectors match.'),
    annotations: { type: 'object', additionalProperties: { type: 'string', expects: 'text' } },
    ...Object.fromEntries(SERVER_METADATA.map((name) => [name, {}])),
  },
  ['name'],
);

function document(kind: Kind, description: string, spec: Schema): Schema {
  const properties: Record<string, Schema> = {
    apiVersion: { type: 'string', enum: [API_VERSION], expects: API_VERSION },
    kind: { type: 'string', enum: [kind], expects: kind },
    metadata: METADATA,
    spec,
    status: {},
  };
  return object(description, properties, ['apiVersion', 'kind', 'metadata', 'spec']);
}

export const DOCUMENTS: Readonly<Record<Kind, Schema>> = {
  AcmsNode: document('AcmsNode', 'An OpenVMS node that runs the ACMS Remote Manager.', NODE_SPEC),
  AcmsConfig: document('AcmsConfig', 'Settings for the nodes that a selector matches.', CONFIG_SPEC),
  AcmsWaiver: document('AcmsWaiver', 'Leaves named settings on chosen nodes alone until it expires.', WAIVER_SPEC),
};
