import { dataOf, listOf, numberIn, textOf } from '../../data/parsed.js';

export interface ApiRequest {
  /** PATCH bodies are JSON Patch. */
  method: 'GET' | 'POST' | 'PUT' | 'PATCH';
  path: string;
  body?: unknown;
}

/** The Kubernetes API, as JSON. A refusal rejects with ApiError. Nothing is sent once the signal has aborted. */
export interface KubeApi {
  send(request: ApiRequest, signal: AbortSignal): Promise<unknown>;
  /**
   * Resolves once the server accepts the request. The result yields one value a line, and throws if cut off.
   * Unlike `send`, it does not wait for a busy server: the caller must know that it is not watching.
   */
  stream(path: string, signal: AbortSignal): Promise<AsyncIterable<unknown>>;
}

export class ApiError extends Error {
  readonly code: number;
  /** The Status's causes in one word each, such as NamespaceTerminating. */
  readonly causes: readonly string[];
  /** How long the server asks to be left alone. */
  readonly retryAfterMs: number | undefined;

  /** `answer` is the Status that the server sent, if it sent one. */
  constructor(what: string, httpCode: number, answer: unknown, retryAfterMs?: number) {
    const status = dataOf(answer);
    const code = numberIn(status.code) || httpCode;
    const message = textOf(status.message);
    super(`${what}: the API server answered ${code}${message ? `: ${message}` : ''}`);
    const details = dataOf(status.details);
    const seconds = numberIn(details.retryAfterSeconds);
    this.code = code;
    this.causes = listOf(details.causes).flatMap((cause) => textOf(dataOf(cause).reason) ?? []);
    this.retryAfterMs = retryAfterMs ?? (seconds === undefined ? undefined : seconds * 1000);
  }

  /** Whether the server is only too busy, and the same request is welcome later. */
  get busy(): boolean {
    if (this.causes.includes('ResourceVersionTooLarge')) return false;
    return this.code === TOO_MANY_REQUESTS || (this.code >= SERVER_ERROR && this.retryAfterMs !== undefined);
  }
}

/** No answer came, or only part of one. */
export class ConnectionError extends Error {}

export const UNAUTHORIZED = 401;
export const FORBIDDEN = 403;
export const NOT_FOUND = 404;
export const CONFLICT = 409;
export const GONE = 410;
export const TOO_MANY_REQUESTS = 429;
export const SERVER_ERROR = 500;

export function refusedWith(error: unknown, ...codes: number[]): boolean {
  return error instanceof ApiError && codes.includes(error.code);
}

/** The request's result, or undefined where the server refuses it with one of `codes`. */
export async function unlessRefused<T>(request: Promise<T>, ...codes: number[]): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (refusedWith(error, ...codes)) return undefined;
    throw error;
  }
}
