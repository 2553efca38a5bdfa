import { request } from 'node:https';
import type { ApiRequest } from '../src/operator/kube/api.js';
import { systemClock } from '../src/runtime/clock.js';
import type { Workspace } from './workspace.js';

/** Resolves to the answer, unparsed. A refusal rejects. */
export type Send = (request: ApiRequest) => Promise<string>;

/** Plain HTTPS to the API server over kept connections, with no retries, timers or checks. */
export async function bareClient(kubeconfig: string, workspace: Workspace): Promise<Send> {
  // The Kubernetes client is large, and a large parent is slow to start the processes that other scenarios time.
  const { findApiServer } = await import('../src/operator/kube/kubeconfig.js');
  const server = findApiServer(kubeconfig, systemClock);
  workspace.defer(() => server.close());
  const options = await server.requestOptions();
  return ({ method, path, body }) =>
    new Promise((resolve, reject) => {
      request(new URL(path, server.url), { ...options, method }, (response) => {
        let text = '';
        response.setEncoding('utf8').on('error', reject);
        response.on('data', (chunk: string) => (text += chunk));
        response.on('end', () => {
          if ((response.statusCode ?? 0) < 300) resolve(text);
          else reject(new Error(`${method} ${path}: ${text}`));
        });
      })
        .on('error', reject)
        .setHeader('content-type', method === 'PATCH' ? 'application/json-patch+json' : 'application/json')
        .end(JSON.stringify(body));
    });
}
