import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { HttpApi } from '../../../src/operator/kube/http-api.js';
import { startFakeApi } from '../fake-api.js';
import { ManualClock } from './manual-clock.js';

const { signal } = new AbortController();
const get = { method: 'GET', path: '/api/v1/namespaces/default/secrets/ssh' };
const put = { ...get, method: 'PUT', body: { metadata: { name: 'ssh' } } };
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

  it.each([429, 500, 503, 504])('tries a write again after %i with Retry-After', async (code) => {
    fake.intercept = (_, response) =>
      fake.requests.length < 3 && response.writeHead(code, { 'retry-after': '0' }).end();
    await expect(fake.api.send(put, signal)).resolves.toMatchObject({ metadata: { name: 'ssh' } });
  });

  it.each([
    ['seconds', '20', 20_000],
    ['a date', 'Fri, 01 Jan 2027 00:00:07 GMT', 7000],
    ['nonsense', '-1', 1000],
  ])('waits as long as a Retry-After with %s asks', async (_, header, ms) => {
    const clock = new ManualClock();
    const server = { url: fake.url, requestOptions: async () => ({}) };
    const api = new HttpApi({ server, clock, timeoutMs: 30_000, onAnswer() {} });
    fake.intercept = (_, response) =>
      fake.requests.length < 2 && response.writeHead(429, { 'retry-after': header }).end();
    const answer = api.send(get, signal);
    await vi.waitFor(() => expect(clock.next).toBe(ms), { timeout: 20_000, interval: 5 });
    clock.advance(ms);
    await expect(answer).resolves.toMatchObject({ metadata: { name: 'ssh' } });
  });

  it.each([
    ['a 500 with no Retry-After', 500, {}, 1],
    ['a 409 with Retry-After', 409, { 'retry-after': '0' }, 1],
    ['a wait that would outlast the request', 429, { 'retry-after': '3600' }, 1],
    ['ten retries', 429, { 'retry-after': '0' }, 11],
  ])('gives up after %s', async (_, code, headers, tries) => {
    fake.intercept = (_, response) => response.writeHead(code, headers).end();
    await expect(fake.api.send(get, signal)).rejects.toMatchObject({ code });
    expect(fake.requests).toHaveLength(tries);
  });

  it('sends a read again when its connection is reset, but never a write', async () => {
    fake.intercept = (_, response) => fake.requests.length % 2 === 1 && response.socket.resetAndDestroy();
    await fake.api.send(get, signal);
    await expect(fake.api.send(put, signal)).rejects.toThrow('cannot reach the API server');
    expect(fake.requests.map(({ method }) => method)).toEqual(['GET', 'GET', 'PUT']);
  });

  it('tells a watch how long to wait, and does not wait itself', async () => {
    fake.intercept = (_, response) => response.writeHead(503, { 'retry-after': '2' }).end();
    await expect(fake.api.stream(get.path, signal)).rejects.toMatchObject({ busy: true, retryAfterMs: 2000 });
  });

  it('does not quote an event that is not JSON', async () => {
    fake.intercept = (_, response) => response.end('{"password":hunter2}\n');
    const events = await fake.api.stream(get.path, signal);
    await expect(events.next()).rejects.toThrow(/: the API server's answer is not JSON$/);
  });

  it('sends nothing once the signal has aborted', async () => {
    await expect(fake.api.send(get, AbortSignal.abort(new Error('over')))).rejects.toThrow('over');
    await fake.api.send(get, signal);
    expect(fake.requests).toHaveLength(1);
  });
});
