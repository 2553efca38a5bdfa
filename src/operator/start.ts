/** Puts the operator together from its real parts. Only `acmsctl operator` loads this file. */
import { randomUUID } from 'node:crypto';
import { access, constants, mkdir } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import { collectDefaultMetrics } from 'prom-client';
import { PasswordTrials } from '../dcl/password-trials.js';
import { connector } from '../drivers/connect.js';
import { loadProtocol } from '../drivers/rpc/index.js';
import { openJournal } from '../history/writer.js';
import { InputError, messageOf } from '../io/errors.js';
import type { ListenAddress } from '../io/listen-address.js';
import { systemClock as clock } from '../runtime/clock.js';
import { withChildSignal } from '../runtime/signals.js';
import { HttpApi } from './kube/http-api.js';
import { findApiServer } from './kube/kubeconfig.js';
import { JournalRuns } from './nodes/journal-runs.js';
import { clusterSecrets } from './nodes/secrets.js';
import { Operator } from './operator.js';
import type { Settings } from './settings.js';
import { serveEndpoints } from './telemetry/endpoints.js';
import { jsonLog } from './telemetry/log.js';
import { Metrics } from './telemetry/metrics.js';

const API_TIMEOUT_MS = 30_000;
/** After this a refused password is tried again, since the account may have been put right. */
const REFUSALS_KEPT_MS = 15 * 60_000;

export interface StartOptions {
  /** `home` is the namespace of the pod, or of the kubeconfig's context. */
  readonly settings: (home: string) => Settings;
  readonly kubeconfig: string | undefined;
  readonly protocol: { readonly idl?: string; readonly aliases?: string };
  readonly timeoutMs: number;
  readonly journal: string;
  readonly listen: ListenAddress;
  readonly logLevel: string;
}

/** Resolves once `stop` has aborted and the operator has wound down. Bad options reject before any request. */
export async function runOperator(options: StartOptions, stop: AbortSignal): Promise<void> {
  // V8 lets the heap grow to four times what is live, and a pod is sized by its peak.
  setFlagsFromString('--heap-growing-percent=50');
  const protocol = await loadProtocol(options.protocol);
  const server = findApiServer(options.kubeconfig, clock);
  await prepareJournal(options.journal);
  const given = options.settings(server.namespace);
  // Two processes with one name would each take the Lease for their own.
  const settings = { ...given, identity: `${given.identity}_${randomUUID().slice(0, 8)}` };
  const log = jsonLog(process.stderr, options.logLevel, { shard: settings.shard?.name });
  const metrics = new Metrics();
  collectDefaultMetrics({ register: metrics.registry });

  const api = new HttpApi({
    server,
    clock,
    timeoutMs: API_TIMEOUT_MS,
    onAnswer: (method, code) => metrics.apiRequests.inc({ method, code: code ?? 'none' }),
  });
  const journals = new JournalRuns((commit) =>
    openJournal(options.journal, { command: 'operator', user: given.identity, commit }),
  );
  // Not under `stop`: an apply that is allowed to finish may still need its Secret.
  await withChildSignal(new AbortController().signal, async ({ signal }) => {
    const credentials = clusterSecrets(api, clock, signal);
    const connect = connector({
      protocol,
      credentials,
      trials: new PasswordTrials(REFUSALS_KEPT_MS),
      timeoutMs: options.timeoutMs,
      log,
    });
    const operator = new Operator({ settings, api, connect, journals, metrics, clock, log });
    const endpoints = await serveEndpoints(options.listen, metrics.registry, () => operator.whyNotReady());
    log.info('Listening.', {
      port: endpoints.port,
      identity: settings.identity,
      namespace: settings.namespace,
    });
    try {
      await operator.run(stop);
      log.info('Stopped.');
    } finally {
      endpoints.close();
      server.close();
    }
  });
}

/** No write is sent without the journal, so a folder that cannot take it is found now rather than at the first change. */
async function prepareJournal(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (error) {
    throw new InputError(
      `cannot keep the journal in ${folder}: ${messageOf(error)}. Give --journal a folder that can be written.`,
    );
  }
}
