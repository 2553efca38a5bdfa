import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../src/serve/listener.js';
import { scratch } from '../support/cli.js';

const TOKEN = '0123456789abcdef:0123';
const LOCAL = { host: '127.0.0.1', port: 0 };

function fileOf(content) {
  const file = join(scratch(), 'token');
  writeFileSync(file, content);
  return file;
}

async function serve(options = {}) {
  const listener = await listen({ address: LOCAL, ...options }, (_, response) => response.end('the page'));
  onTestFinished(() => listener.close());
  const ask = (headers = {}, { path = '/', method = 'GET' } = {}) =>
    new Promise((resolve, reject) => {
      request(new URL(path, listener.url), { method, headers, agent: false }, async (response) => {
        const text = (await response.toArray()).join('');
        resolve(text === 'the page' ? 'shown' : response.statusCode);
      })
        .on('error', reject)
        .end();
    });
  return { ask, port: Number(new URL(listener.url).port) };
}

test.each([
  ['localhost:8080', 'shown'],
  ['LOCALHOST.', 'shown'],
  ['[::1]:8080', 'shown'],
  ['192.0.2.1', 'shown'],
  ['acms.example.com:443', 'shown'],
  ['elsewhere.example', 421],
  ['localhost.elsewhere.example', 421],
  ['127.0.0.1.elsewhere.example', 421],
  ['localhost:80@elsewhere.example', 421],
])('a request for the host %s is answered: %s', async (host, answer) => {
  const { ask } = await serve({ allowedHosts: ['ACMS.example.com'] });
  expect(await ask({ host })).toBe(answer);
});

test.each(['POST', 'PUT', 'DELETE'])('%s is refused', async (method) => {
  expect(await (await serve()).ask({}, { method })).toBe(405);
});

test('with a token, everything but /healthz needs it', async () => {
  const { ask } = await serve({ tokenFile: fileOf(`\uFEFF${TOKEN} \r\n`) });
  const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;
  for (const authorization of [
    `Bearer ${TOKEN}`,
    `bearer ${TOKEN}`,
    basic(`me:${TOKEN}`),
    basic(`:${TOKEN}`),
  ])
    expect(await ask({ authorization })).toBe('shown');
  for (const authorization of ['', 'Bearer', `Bearer ${TOKEN}x`, TOKEN, basic('me:')])
    expect(await ask({ authorization })).toBe(401);
  expect(await ask({}, { path: '/healthz' })).toBe(200);
  expect(await ask({}, { path: `/metrics?token=${TOKEN}` })).toBe(401);
});

test.each([undefined, '0.0.0.0', '::', '0'])('listening on %s without a token is refused', async (host) => {
  await expect(serve({ address: { host, port: 0 } })).rejects.toThrow(/needs a token.*--token-file/);
});

test.each([
  ['', /is empty/],
  ['hunter2', /at least 16/],
  [`${TOKEN}\nhunter2`, /several lines/],
])('the token file %j is refused, and not shown', async (content, cause) => {
  const { message } = await serve({ tokenFile: fileOf(content) }).catch((error) => error);
  expect(message).toMatch(cause);
  expect(message).not.toContain('hunter2');
});

test('half of TLS, a file that is no key, and a port in use are each named', async () => {
  await expect(serve({ tlsCert: fileOf('x') })).rejects.toThrow('go together');
  for (const content of ['x', ''])
    await expect(serve({ tlsCert: fileOf(content), tlsKey: fileOf(content) })).rejects.toThrow('PEM');
  const { port } = await serve();
  await expect(serve({ address: { ...LOCAL, port } })).rejects.toThrow('another --listen');
});
