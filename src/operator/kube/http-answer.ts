/** Reads the body of the API server's answer. No error quotes it. */
import type { IncomingMessage } from 'node:http';
import { messageOf } from '../../io/errors.js';
import { ConnectionError, type ApiRequest } from './api.js';

export function describe({ method, path }: ApiRequest): string {
  return `${method} ${path.replace(/\?.*/, '')}`;
}

export function notJson(request: ApiRequest): Error {
  return new Error(`${describe(request)}: the API server's answer is not JSON`);
}

/** Undefined for what is not JSON, as a proxy's error page is not. The parser's message could quote a Secret. */
function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function* chunksOf(request: ApiRequest, response: IncomingMessage): AsyncGenerator<string> {
  try {
    for await (const chunk of response.setEncoding('utf8')) yield String(chunk);
  } catch (error) {
    throw new ConnectionError(`${describe(request)}: the answer was cut off: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

export async function readJson(request: ApiRequest, response: IncomingMessage): Promise<unknown> {
  let text = '';
  for await (const chunk of chunksOf(request, response)) text += chunk;
  return parsed(text);
}

export async function* jsonLines(request: ApiRequest, response: IncomingMessage): AsyncGenerator {
  let unfinished = '';
  for await (const chunk of chunksOf(request, response)) {
    const lines = chunk.split('\n');
    lines[0] = unfinished + (lines[0] ?? '');
    unfinished = lines.pop() ?? '';
    for (const line of lines.filter((each) => each.trim() !== '')) {
      const value = parsed(line);
      if (value === undefined) throw notJson(request);
      yield value;
    }
  }
  if (unfinished.trim() === '') return;
  const last = parsed(unfinished);
  if (last === undefined) throw new ConnectionError(`${describe(request)}: the answer was cut off`);
  yield last;
}
