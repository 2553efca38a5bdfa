import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { urlToHttpOptions } from 'node:url';
import { pause, type Clock } from '../../runtime/clock.js';
import { withChildSignal } from '../../runtime/signals.js';
import { ApiError, TOO_MANY_REQUESTS, type ApiRequest, type KubeApi } from './api.js';
import type { ApiServer } from './kubeconfig.js';

const THROTTLED_TRIES = 4;
const LONGEST_RETRY_AFTER_S = 5;

export interface HttpApiOptions {
  server: Pick<ApiServer, 'url' | 'requestOptions'>;
  clock: Clock;
  /** For a whole request and its answer. A stream has no limit but its signal. */
  timeoutMs: number;
  /** Told of each request: its HTTP status, or undefined if none came. */
  onAnswer: (method: string, code: number | undefined) => void;
}

export class HttpApi implements KubeApi {
  constructor(private readonly options: HttpApiOptions) {}

  async send(request: ApiRequest, signal: AbortSignal): Promise<unknown> {
    for (let tries = 1; ; tries++) {
      const { response, answer } = await this.exchange(request, signal);
      if (succeeded(response) && answer !== undefined) return answer;
      if (response.statusCode !== TOO_MANY_REQUESTS || tries === THROTTLED_TRIES) {
        throw refusal(request, response, answer);
      }
      const seconds = Math.min(Number(response.headers['retry-after']) || 1, LONGEST_RETRY_AFTER_S);
      await pause(this.options.clock, seconds * 1000, signal);
    }
  }

  async stream(path: string, signal: AbortSignal): Promise<AsyncIterable<unknown>> {
    const request: ApiRequest = { method: 'GET', path };
    const response = await this.open(request, signal);
    if (!succeeded(response)) throw refusal(request, response, await readJson(response));
    return jsonLines(response);
  }

  private exchange(
    request: ApiRequest,
    signal: AbortSignal,
  ): Promise<{ response: IncomingMessage; answer: unknown }> {
    const { clock, timeoutMs } = this.options;
    return withChildSignal(signal, async (attempt) => {
      const cancel = clock.after(timeoutMs, () =>
        attempt.abort(new Error(`${describe(request)}: no answer from the API server in ${timeoutMs} ms`)),
      );
      try {
        const response = await this.open(request, attempt.signal);
        return { response, answer: await readJson(response) };
      } catch (error) {
        attempt.signal.throwIfAborted();
        throw error;
      } finally {
        cancel();
      }
    });
  }

  private async open(request: ApiRequest, signal: AbortSignal): Promise<IncomingMessage> {
    const { server, onAnswer } = this.options;
    const base = await server.requestOptions();
    signal.throwIfAborted();
    const { protocol, hostname, port } = urlToHttpOptions(server.url);
    const path = server.url.pathname.replace(/\/$/, '') + request.path;
    const transport = protocol === 'https:' ? https : http;
    return new Promise((resolve, reject) => {
      const outgoing = transport.request({ ...base, protocol, hostname, port, path, method: request.method });
      const cut = (): void => void outgoing.destroy(new Error('the request was abandoned'));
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
        reject(new Error(`${describe(request)}: cannot reach the API server: ${error.message}`));
      });
      outgoing.setHeader('accept', 'application/json');
      outgoing.setHeader('user-agent', 'acms-operator');
      if (request.body === undefined) outgoing.end();
      else {
        const type = request.method === 'PATCH' ? 'application/json-patch+json' : 'application/json';
        outgoing.setHeader('content-type', type).end(JSON.stringify(request.body));
      }
    });
  }
}

function succeeded({ statusCode = 0 }: IncomingMessage): boolean {
  return statusCode >= 200 && statusCode < 300;
}

function describe({ method, path }: ApiRequest): string {
  return `${method} ${path.replace(/\?.*/, '')}`;
}

function refusal(request: ApiRequest, response: IncomingMessage, answer: unknown): Error {
  return succeeded(response)
    ? new Error(`${describe(request)}: the API server's answer is not JSON`)
    : new ApiError(describe(request), response.statusCode ?? 0, answer);
}

/** Undefined where the body is not JSON, as a proxy's error page is not. The parser's message could quote a Secret. */
async function readJson(response: IncomingMessage): Promise<unknown> {
  let text = '';
  for await (const chunk of response.setEncoding('utf8')) text += String(chunk);
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function* jsonLines(response: IncomingMessage): AsyncGenerator {
  let unfinished = '';
  for await (const chunk of response.setEncoding('utf8')) {
    const lines = String(chunk).split('\n');
    lines[0] = unfinished + (lines[0] ?? '');
    unfinished = lines.pop() ?? '';
    for (const line of lines) if (line.trim() !== '') yield JSON.parse(line);
  }
  if (unfinished.trim() !== '') yield JSON.parse(unfinished);
}
