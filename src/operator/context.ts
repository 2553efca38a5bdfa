import pLimit from 'p-limit';
import type { CredentialSource } from '../drivers/credentials.js';
import type { Log } from '../io/log.js';
import type { Connect } from '../reconcile/port.js';
import type { Clock } from '../runtime/clock.js';
import type { KubeApi } from './kube/api.js';
import type { Term } from './kube/election.js';
import type { JournalRuns } from './nodes/journal-runs.js';
import type { Settings } from './settings.js';
import type { Metrics } from './telemetry/metrics.js';

/** More requests at once would only queue inside a busy API server, ahead of the renewal of our own Lease. */
export const MAX_API_REQUESTS = 16;

/** What every part of the controller is given. */
export interface Context {
  readonly settings: Settings;
  readonly api: KubeApi;
  readonly connector: (credentials: CredentialSource) => Connect;
  readonly journals: JournalRuns;
  readonly metrics: Metrics;
  readonly clock: Clock;
  readonly log: Log;
}

/** The context of a leader. Its `api` sends nothing once the term is over. */
export interface LeaderContext extends Context {
  readonly term: Term;
}

/** `signal` must abort when the term does. It may do so sooner. */
export function underTerm(context: Context, term: Term, signal: AbortSignal): LeaderContext {
  const { api } = context;
  const limit = pLimit(MAX_API_REQUESTS);
  const fenced: KubeApi = {
    send: (request, requestSignal) =>
      limit(() => {
        if (!term.held()) throw new Error('no longer the leader');
        return api.send(request, requestSignal);
      }),
    stream: (path, streamSignal) => api.stream(path, streamSignal),
  };
  return { ...context, api: fenced, term: { signal, held: () => term.held() && !signal.aborted } };
}
