/** The listener of `serve`, with a certificate from OpenSSL and curl as its client. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../src/serve/listener.js';
import { scratch } from '../support/cli.js';

const run = promisify(execFile);

test('the page is served over TLS to a client that has the token, and not in the clear', async () => {
  const [tlsCert, tlsKey, tokenFile] = ['cert', 'key', 'token'].map((name) => join(scratch(), name));
  const subject = ['-subj', '/CN=serve', '-addext', 'subjectAltName=IP:127.0.0.1'];
  await run('openssl', [
    'req',
    '-x509',
    '-newkey',
    'ed25519',
    '-nodes',
    '-keyout',
    tlsKey,
    '-out',
    tlsCert,
    ...subject,
  ]);
  await run('openssl', ['rand', '-hex', '-out', tokenFile, '32']);
  const token = (await run('cat', [tokenFile])).stdout.trim();
  const address = { host: '127.0.0.1', port: 0 };
  const { url, close } = await listen({ address, tlsCert, tlsKey, tokenFile }, (_, response) =>
    response.end('the page'),
  );
  onTestFinished(close);
  const curl = (...args) => run('curl', ['-sS', '--fail', '--noproxy', '*', '--cacert', tlsCert, ...args]);

  expect((await curl('--anyauth', '-u', `auditor:${token}`, url)).stdout).toBe('the page');
  await expect(curl(url)).rejects.toThrow('401');
  await expect(curl('--oauth2-bearer', token, url.replace('https', 'http'))).rejects.toThrow(/reply|reset/);
});
