import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { startFakeApi } from '../fake-api.js';

const { signal } = new AbortController();
const get = { method: 'GET', path: '/api/v1/namespaces/default/secrets/ssh' };
let fake;

beforeEach(async () => {
  fake = await startFakeApi();
  fake.put('secrets', { metadata: { name: 'ssh' } });
});
afterEach(() => fake.close());

describe('the API client', () => {
  it('sends one request after another on one connection', async () => {
    for (let n = 0; n < 5; n++) await fake.api.send(get, signal);
    expect(new Set(fake.requests.map(({ port }) => port)).size).toBe(1);
  });

  it("names the request and gives the server's reason for a refusal", async () => {
    fake.intercept = (_, response) => response.writeHead(403).end('{"message":"secrets is forbidden"}');
    await expect(fake.api.send(get, signal)).rejects.toMatchObject({
      code: 403,
      message: `GET ${get.path}: the API server answered 403: secrets is forbidden`,
    });
  });

  it('does not quote an answer that is not JSON', async () => {
    fake.intercept = (_, response) => response.end('{"data":{"password":hunter2');
    await expect(fake.api.send(get, signal)).rejects.toThrow(/: the API server's answer is not JSON$/);
  });

  it.each([
    ['never comes', () => true],
    ['stops halfway', (_, response) => response.write('{"meta') || true],
  ])('gives up on an answer that %s', async (_, intercept) => {
    const slow = await startFakeApi({ timeoutMs: 100 });
    slow.intercept = intercept;
    await expect(slow.api.send(get, signal)).rejects.toThrow('no answer from the API server in 100 ms');
    slow.close();
  });

  it('tries again when the server asks it to slow down', async () => {
    fake.intercept = (_, response) =>
      fake.requests.length < 3 && response.writeHead(429, { 'retry-after': '0.01' }).end();
    await expect(fake.api.send(get, signal)).resolves.toMatchObject({ metadata: { name: 'ssh' } });
  });

  it('sends nothing once the signal has aborted', async () => {
    await expect(fake.api.send(get, AbortSignal.abort(new Error('over')))).rejects.toThrow('over');
    await fake.api.send(get, signal);
    expect(fake.requests).toHaveLength(1);
  });
});
