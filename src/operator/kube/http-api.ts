import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { urlToHttpOptions } from 'node:url';
import { codeOf } from '../../io/errors.js';
import { pause, type Clock } from '../../runtime/clock.js';
import { aborted, withChildSignal } from '../../runtime/signals.js';
import { ApiError, ConnectionError, UNAUTHORIZED, type ApiRequest, type KubeApi } from './api.js';
import { describe, jsonLines, notJson, readJson } from './http-answer.js';
import type { ApiServer } from './kubeconfig.js';

/** Both as in client-go. */
const MAX_RETRIES = 10;
const USUAL_WAIT_MS = 1000;

export interface HttpApiOptions {
  server: Pick<ApiServer, 'url' | 'requestOptions' | 'renew'>;
  clock: Clock;
  /** For a whole request, its retries and its answer. A stream has no limit but its signal. */
  timeoutMs: number;
  /** Told of each request: its HTTP status, or undefined if none came. */
  onAnswer: (method: string, code: number | undefined) => void;
}

export class HttpApi implements KubeApi {
  constructor(private readonly options: HttpApiOptions) {}

  send(request: ApiRequest, signal: AbortSignal): Promise<unknown> {
    const { clock, timeoutMs } = this.options;
    const deadline = clock.elapsed() + timeoutMs;
    return withChildSignal(signal, async (whole) => {
      const cancel = clock.after(timeoutMs, () =>
        whole.abort(new Error(`${describe(request)}: no answer from the API server in ${timeoutMs} ms`)),
      );
      try {
        return await this.persist(request, deadline, whole.signal);
      } finally {
        cancel();
      }
    });
  }

  async stream(path: string, signal: AbortSignal): Promise<AsyncIterable<unknown>> {
    const request: ApiRequest = { method: 'GET', path };
    return jsonLines(request, await this.accepted(request, signal));
  }

  private async persist(request: ApiRequest, deadline: number, signal: AbortSignal): Promise<unknown> {
    const { clock } = this.options;
    for (let retries = 0; ; retries++) {
      try {
        const answer = await readJson(request, await this.accepted(request, signal));
        if (answer === undefined) throw notJson(request);
        return answer;
      } catch (error) {
        signal.throwIfAborted();
        const wait = retries < MAX_RETRIES ? waitAfter(error, request, retries) : undefined;
        if (wait === undefined || clock.elapsed() + wait >= deadline) throw error;
        await pause(clock, wait, signal);
      }
    }
  }

  /** A request that gets 401 has done nothing, so it is sent once more if there are newer credentials. */
  private async accepted(request: ApiRequest, signal: AbortSignal): Promise<IncomingMessage> {
    const { server, clock } = this.options;
    for (let first = true; ; first = false) {
      const options = await unlessAborted(() => server.requestOptions(), signal);
      const response = await this.open(request, options, signal);
      const { statusCode = 0, headers } = response;
      if (statusCode >= 200 && statusCode < 300) return response;
      const answer = await readJson(request, response);
      const renew = async (): Promise<boolean> => (await server.renew?.(options)) ?? false;
      if (first && statusCode === UNAUTHORIZED && (await unlessAborted(renew, signal))) continue;
      throw new ApiError(
        describe(request),
        statusCode,
        answer,
        retryAfterMs(headers['retry-after'], clock.now()),
      );
    }
  }

  private open(
    request: ApiRequest,
    base: https.RequestOptions,
    signal: AbortSignal,
  ): Promise<IncomingMessage> {
    const { server, onAnswer } = this.options;
    signal.throwIfAborted();
    const { protocol, hostname, port } = urlToHttpOptions(server.url);
    const path = server.url.pathname.replace(/\/$/, '') + request.path;
    const transport = protocol === 'https:' ? https : http;
    return new Promise((resolve, reject) => {
      const outgoing = transport.request({ ...base, protocol, hostname, port, path, method: request.method });
      const cut = (): void => {
        // A request that still waits for a proxy's tunnel reports nothing when it is destroyed.
        const abandoned = new Error(`${describe(request)}: the request was abandoned`);
        outgoing.destroy(abandoned);
        reject(abandoned);
      };
      signal.addEventListener('abort', cut);
      outgoing.once('close', () => signal.removeEventListener('abort', cut));
      outgoing.once('response', (response) => {
        onAnswer(request.method, response.statusCode);
        // The socket goes back to the pool after this, where a late abort must not reach it.
        response.once('end', () => signal.removeEventListener('abort', cut));
        resolve(response);
      });
      outgoing.on('error', (error) => {
        if (!signal.aborted) onAnswer(request.method, undefined);
        // With several addresses to try, Node's error has a code and no message.
        const why = error.message || (codeOf(error) ?? '');
        reject(
          new ConnectionError(`${describe(request)}: cannot reach the API server: ${why}`, { cause: error }),
        );
      });
      outgoing.setHeader('accept', 'application/json');
      outgoing.setHeader('user-agent', 'acms-operator');
      if (request.body === undefined) outgoing.end();
      else {
        const type = request.method === 'PATCH' ? 'application/json-patch+json' : 'application/json';
        // Given text, Node would encode the headers as it does the body.
        outgoing.setHeader('content-type', type).end(Buffer.from(JSON.stringify(request.body)));
      }
    });
  }
}

/** Credentials are shared, so one request stops waiting for them without ending their renewal. */
function unlessAborted<T>(start: () => Promise<T>, parent: AbortSignal): Promise<T> {
  parent.throwIfAborted();
  return withChildSignal(parent, ({ signal }) =>
    Promise.race([
      start(),
      aborted(signal).then((): never => {
        throw signal.reason;
      }),
    ]),
  );
}

/** Undefined where the request must not be sent again. A write that was cut off may have been carried out. */
function waitAfter(error: unknown, { method }: ApiRequest, retries: number): number | undefined {
  if (error instanceof ApiError) return error.busy ? (error.retryAfterMs ?? USUAL_WAIT_MS) : undefined;
  const reset =
    error instanceof ConnectionError && ['ECONNRESET', 'EPIPE'].includes(codeOf(error.cause) ?? '');
  if (!reset || method !== 'GET') return undefined;
  // The first is most often a kept connection that the server had just closed.
  return retries === 0 ? 0 : USUAL_WAIT_MS;
}

/** The header holds seconds or, from some proxies, a date. */
function retryAfterMs(header: string | undefined, now: Date): number | undefined {
  if (header === undefined) return undefined;
  if (/^\d+(\.\d+)?$/.test(header)) return Number(header) * 1000;
  const time = header.endsWith('GMT') ? Date.parse(header) : NaN;
  return Number.isNaN(time) ? undefined : Math.max(0, time - now.getTime());
}
