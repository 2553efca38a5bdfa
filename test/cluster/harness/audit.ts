import { readFile } from 'node:fs/promises';

import { jsonParser } from './json.js';

/** Logs what service accounts ask, which here means the operator, and nothing else. */
export const auditPolicy = {
  apiVersion: 'audit.k8s.io/v1',
  kind: 'Policy',
  omitStages: ['RequestReceived', 'ResponseStarted'],
  rules: [{ level: 'Metadata', userGroups: ['system:serviceaccounts'] }],
};

/** One finished request of a service account. A watch appears when it ends. */
export interface ApiRequest {
  readonly user: string;
  readonly verb: string;
  /** `acmsnodes`, `acmsnodes/status`, or the path of a request that names no resource. */
  readonly resource: string;
  readonly namespace: string | undefined;
  readonly name: string | undefined;
  readonly status: number | undefined;
  /** The server stores nothing for it. */
  readonly dryRun?: true;
}

interface AuditEvent {
  readonly verb: string;
  readonly requestURI: string;
  readonly user: { readonly username: string };
  readonly objectRef?: Partial<Record<'resource' | 'subresource' | 'namespace' | 'name', string>>;
  readonly responseStatus?: { readonly code?: number };
}

const parseEvent = jsonParser<AuditEvent>({ type: 'object', required: ['verb', 'requestURI', 'user'] });

function toRequest({ verb, requestURI, user, objectRef, responseStatus }: AuditEvent): ApiRequest {
  return {
    user: user.username,
    verb,
    resource: objectRef ? [objectRef.resource, objectRef.subresource].filter(Boolean).join('/') : requestURI,
    namespace: objectRef?.namespace,
    name: objectRef?.name,
    status: responseStatus?.code,
    ...(requestURI.includes('dryRun=All') && { dryRun: true }),
  };
}

export async function readAuditLog(path: string): Promise<ApiRequest[]> {
  const lines = (await readFile(path, 'utf8')).split('\n');
  // What follows the last line feed is empty, or still being written.
  return lines.slice(0, -1).map((line) => toRequest(parseEvent(line)));
}

export const isWrite = ({ verb }: ApiRequest): boolean => !['get', 'list', 'watch'].includes(verb);
