import type { Named } from '../../model/node.js';
import type { ApiRequest } from './api.js';
import type { Versioned } from './cache.js';
import { pathOf, type Resource } from './objects.js';

/** Replaces an object's whole status. The server refuses it if the `guard` field is no longer as we know it. */
export function statusPatch(
  resource: Resource,
  object: Named & Versioned,
  status: object,
  guard: keyof Versioned,
): ApiRequest {
  return {
    method: 'PATCH',
    path: `${pathOf(resource, object.namespace, object.name)}/status`,
    body: [
      { op: 'replace', path: `/metadata/${guard}`, value: object[guard] },
      { op: 'add', path: '/status', value: status },
    ],
  };
}
