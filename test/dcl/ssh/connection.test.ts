import { once } from 'node:events';
import ssh2 from 'ssh2';
import { expect, it, onTestFinished, vi } from 'vitest';
import { PasswordTrials } from '../../../src/dcl/password-trials.js';
import { logIn } from '../../../src/dcl/ssh/connection.js';
import { generateKeys } from '../../../src/simulator/terminal/keys.js';

const { privateKey, publicKey } = generateKeys();
const USE = { username: 'ACMSOPS', password: 'sesame', place: 'elsewhere' };

async function serve(authenticate) {
  const server = new ssh2.Server({ hostKeys: [privateKey] }, (client) => {
    client.on('error', () => {}).on('authentication', (context) => authenticate(context, client));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const login = {
    host: '127.0.0.1',
    port: server.address().port,
    username: USE.username,
    hostKey: publicKey,
  };
  return (options) =>
    logIn({ ...login, credentials: { password: USE.password }, timeoutMs: 20_000, ...options }).then((open) =>
      open.close(),
    );
}

it.each([
  [
    'asks by keyboard-interactive',
    (context, _, judged) =>
      context.method === 'keyboard-interactive'
        ? context.prompt(
            [{ prompt: 'Password:', echo: false }],
            () => (judged(), context.reject(['keyboard-interactive'])),
          )
        : context.reject(['keyboard-interactive']),
  ],
  ['hangs up on a wrong one', (_, client, judged) => (judged(), client.end())],
  ['says that it has expired', (context, _, judged) => (judged(), context.requestChange('New:', () => {}))],
])('three servers judge a password, where each %s', async (_, authenticate) => {
  const judged = vi.fn();
  const trials = new PasswordTrials();
  const servers = await Promise.all(
    [1, 2, 3, 4, 5].map(() => serve((...args) => authenticate(...args, judged))),
  );
  await Promise.allSettled(servers.map((open) => open({ trials })));
  expect(judged).toHaveBeenCalledTimes(3);
});

it('a login by key does not wait for the password beside it', async () => {
  const trials = new PasswordTrials();
  await trials.permit(USE);
  await (
    await serve((context) => context.accept())
  )({ trials, credentials: { privateKey, password: USE.password } });
});

async function waitingLogin(options) {
  const trials = new PasswordTrials();
  const verdict = await trials.permit(USE);
  const permit = trials.permit.bind(trials);
  const asked = new Promise((resolve) => (trials.permit = (...args) => (resolve(), permit(...args))));
  const login = (await serve((context) => context.accept()))({ trials, ...options });
  await asked;
  return { login, verdict, permit };
}

it('the wait for a turn does not count toward the timeout', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { login, verdict } = await waitingLogin();
  vi.advanceTimersByTime(60_000);
  verdict('accepted');
  await login;
});

it('a login that is cancelled while it waits keeps no turn', async () => {
  const run = new AbortController();
  const { login, verdict, permit } = await waitingLogin({ signal: run.signal });
  run.abort();
  verdict('unknown');
  await expect(login).rejects.toThrow('cancelled');
  await permit(USE);
});
