import type { Log } from '../model/log.js';
import type { Clock } from './clock.js';
import type { JournalRuns } from './journal-runs.js';
import type { KubeApi } from './kube/api.js';
import type { Term } from './kube/election.js';
import type { Metrics } from './metrics.js';
import type { Settings } from './settings.js';
import type { Connect } from '../reconcile/port.js';

/** What every part of the controller is given. */
export interface Context {
  readonly settings: Settings;
  readonly api: KubeApi;
  readonly connect: Connect;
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
  const fenced: KubeApi = {
    send: (request, requestSignal) =>
      term.held() ? api.send(request, requestSignal) : Promise.reject(new Error('no longer the leader')),
    stream: (path, streamSignal) => api.stream(path, streamSignal),
  };
  return { ...context, api: fenced, term: { signal, held: () => term.held() && !signal.aborted } };
}
