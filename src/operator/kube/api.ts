import { shapes } from './objects.js';

export interface ApiRequest {
  /** PATCH bodies are JSON Patch. */
  method: 'GET' | 'POST' | 'PUT' | 'PATCH';
  path: string;
  body?: unknown;
}

/** The Kubernetes API, as JSON. A refusal rejects with ApiError. Nothing is sent once the signal has aborted. */
export interface KubeApi {
  send(request: ApiRequest, signal: AbortSignal): Promise<unknown>;
  /** Resolves once the server accepts the request. The result yields one value a line, and throws if cut off. */
  stream(path: string, signal: AbortSignal): Promise<AsyncIterable<unknown>>;
}

const isStatus = shapes.compile<{ message: string; code?: number }>({
  type: 'object',
  required: ['message'],
  properties: { message: { type: 'string' }, code: { type: 'integer' } },
});

export class ApiError extends Error {
  readonly code: number;

  /** `answer` is the Status that the server sent, if it sent one. */
  constructor(what: string, httpCode: number, answer: unknown) {
    const status = isStatus(answer) ? answer : undefined;
    const code = status?.code ?? httpCode;
    super(`${what}: the API server answered ${code}${status ? `: ${status.message}` : ''}`);
    this.code = code;
  }
}

export const FORBIDDEN = 403;
export const NOT_FOUND = 404;
export const CONFLICT = 409;
export const GONE = 410;
export const TOO_MANY_REQUESTS = 429;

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
