import { Ajv } from 'ajv';
import { API_VERSION, type Named } from '../../model/node.js';

export interface Metadata {
  name: string;
  namespace: string;
  uid: string;
  resourceVersion: string;
  generation?: number;
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  ownerReferences?: { uid: string }[];
}

export interface KubeObject {
  metadata: Metadata;
  [field: string]: unknown;
}

export interface KubeList {
  metadata: { resourceVersion: string; continue?: string };
  items: KubeObject[];
}

export interface Resource {
  apiVersion: string;
  kind: string;
  plural: string;
}

export const NODES: Resource = { apiVersion: API_VERSION, kind: 'AcmsNode', plural: 'acmsnodes' };
export const CONFIGS: Resource = { apiVersion: API_VERSION, kind: 'AcmsConfig', plural: 'acmsconfigs' };
export const WAIVERS: Resource = { apiVersion: API_VERSION, kind: 'AcmsWaiver', plural: 'acmswaivers' };
export const REPORTS: Resource = {
  apiVersion: API_VERSION,
  kind: 'AcmsDriftReport',
  plural: 'acmsdriftreports',
};
export const LEASES: Resource = { apiVersion: 'coordination.k8s.io/v1', kind: 'Lease', plural: 'leases' };
export const SECRETS: Resource = { apiVersion: 'v1', kind: 'Secret', plural: 'secrets' };
export const EVENTS: Resource = { apiVersion: 'v1', kind: 'Event', plural: 'events' };

/** The path of one object, of a namespace's objects, or of all of them. */
export function pathOf(resource: Resource, namespace?: string, name?: string): string {
  const root = resource.apiVersion.includes('/') ? 'apis' : 'api';
  const scope = namespace === undefined ? '' : `/namespaces/${encodeURIComponent(namespace)}`;
  const object = name === undefined ? '' : `/${encodeURIComponent(name)}`;
  return `/${root}/${resource.apiVersion}${scope}/${resource.plural}${object}`;
}

export function keyOf({ namespace, name }: Named): string {
  return `${namespace}/${name}`;
}

/** Compiles the type guards for what the API server sends. */
export const shapes = new Ajv({ strict: false, validateFormats: false });

const text = { type: 'string' };
const textMap = { type: 'object', additionalProperties: text };
const objectSchema = {
  type: 'object',
  required: ['metadata'],
  properties: {
    metadata: {
      type: 'object',
      required: ['name', 'namespace', 'uid', 'resourceVersion'],
      properties: {
        name: text,
        namespace: text,
        uid: text,
        resourceVersion: text,
        generation: { type: 'integer' },
        deletionTimestamp: text,
        labels: textMap,
        annotations: textMap,
        ownerReferences: { type: 'array', items: { type: 'object', required: ['uid'] } },
      },
    },
  },
};

const isObject = shapes.compile<KubeObject>(objectSchema);
const isList = shapes.compile<KubeList>({
  type: 'object',
  required: ['metadata', 'items'],
  properties: {
    metadata: {
      type: 'object',
      required: ['resourceVersion'],
      properties: { resourceVersion: text, continue: text },
    },
    items: { type: 'array', items: objectSchema },
  },
});

export function asObject(value: unknown): KubeObject {
  if (isObject(value)) return value;
  throw new Error(`the API server's answer is not an object: ${shapes.errorsText(isObject.errors)}`);
}

export function asList(value: unknown): KubeList {
  if (isList(value)) return value;
  throw new Error(`the API server's answer is not a list: ${shapes.errorsText(isList.errors)}`);
}
