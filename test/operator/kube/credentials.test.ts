import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PLUGIN_TIMEOUT_MS } from '../../../src/operator/kube/exec-plugin.js';
import { HttpApi } from '../../../src/operator/kube/http-api.js';
import { findApiServer } from '../../../src/operator/kube/kubeconfig.js';
import { scratch } from '../../support/cli.js';
import { EXEC_VERSION, execCredential, kubeconfigOf, pluginOf } from './kubeconfigs.js';
import { ManualClock } from './manual-clock.js';

const soon = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });
const ANSWERS = 'echo >> "$FOLDER/runs"; cat "$FOLDER/answer"';

/** A server that refuses the tokens in `revoked`, and a client of it. `sent` has each request's token. */
async function start(user, files = {}, cluster = {}) {
  const folder = scratch();
  const path = (name) => join(folder, name);
  const write = (name, text) => writeFileSync(path(name), text, { mode: 0o700 });
  const [sent, revoked] = [[], new Set()];
  const peer = createServer(({ headers }, response) => {
    sent.push(headers.authorization?.replace('Bearer ', ''));
    response.writeHead(revoked.has(sent.at(-1)) ? 401 : 200).end('{}');
  });
  await once(peer.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${peer.address().port}`;
  for (const [name, text] of Object.entries(files)) write(name, text);
  write(
    'config',
    JSON.stringify(kubeconfigOf({ server: url, 'insecure-skip-tls-verify': true, ...cluster }, user)),
  );
  const clock = new ManualClock();
  const env = { PATH: process.env.PATH, FOLDER: folder };
  const server = findApiServer(path('config'), clock, { env, serviceAccount: folder });
  onTestFinished(() => (server.close(), void peer.close()));
  const api = new HttpApi({ server, clock, timeoutMs: 3_600_000, onAnswer() {} });
  const send = (signal = new AbortController().signal) =>
    api.send({ method: 'PUT', path: '/', body: {} }, signal);
  const runs = () => (existsSync(path('runs')) ? readFileSync(path('runs')).length : 0);
  return { api, server, send, sent, revoked, clock, path, write, runs, url };
}

describe('a token file', () => {
  it.each(['tokenFile', 'token-file'])('named by %s is read again after a minute', async (field) => {
    const { send, sent, write, clock } = await start({ [field]: 'token' }, { token: 'old\n' });
    await send();
    write('token', 'new\n');
    await send();
    clock.advance(60_000);
    await send();
    expect(sent).toEqual(['old', 'old', 'new']);
  });

  it('is read again at once after a 401, and the request goes through', async () => {
    const { send, sent, write, revoked } = await start(
      { tokenFile: 'token', token: 'fixed' },
      { token: 'old' },
    );
    await send();
    write('token', 'new');
    revoked.add('old');
    await send();
    expect(sent).toEqual(['old', 'old', 'new']);
  });

  it('keeps its last token while it is empty or missing', async () => {
    const { send, sent, write, path, clock } = await start({ tokenFile: 'token' }, { token: 'old' });
    for (const harm of [() => {}, () => write('token', ''), () => rmSync(path('token'))]) {
      harm();
      clock.advance(60_000);
      await send();
    }
    expect(sent).toEqual(['old', 'old', 'old']);
  });

  it('that is empty from the start sends no anonymous request', async () => {
    const { send, sent } = await start({ tokenFile: 'token' }, { token: '\n' });
    await expect(send()).rejects.toThrow(/token file .* is empty/);
    expect(sent).toEqual([]);
  });
});

it('a refused token that cannot change is not sent twice', async () => {
  const { send, sent, revoked } = await start({ token: 'fixed' });
  revoked.add('fixed');
  await expect(send()).rejects.toMatchObject({ code: 401 });
  expect(sent).toEqual(['fixed']);
});

describe('a credential plugin', () => {
  it('runs again as soon as its token expires, and not before', async () => {
    const { send, sent, write, clock, runs } = await start(pluginOf(ANSWERS));
    const expirationTimestamp = new Date(clock.now().getTime() + 10_000).toISOString();
    write('answer', execCredential({ token: 'old', expirationTimestamp }));
    await send();
    write('answer', execCredential({ token: 'new' }));
    for (const ms of [9999, 1, 86_400_000]) {
      clock.advance(ms);
      await send();
    }
    expect([sent, runs()]).toEqual([['old', 'old', 'new', 'new'], 2]);
  });

  it('runs once for many requests and watches, and once more when they all get 401', async () => {
    const { api, send, write, revoked, runs } = await start(pluginOf(ANSWERS), {
      answer: execCredential({ token: 'old' }),
    });
    const many = () =>
      Promise.all([
        api.stream('/', new AbortController().signal),
        ...Array.from({ length: 20 }, () => send()),
      ]);
    await many();
    expect(runs()).toBe(1);
    write('answer', execCredential({ token: 'new' }));
    revoked.add('old');
    await many();
    expect(runs()).toBe(2);
  });

  it('whose every token is refused gets one more try for each request', async () => {
    const script = `echo >> "$FOLDER/runs"; cat "$FOLDER/answer$(grep -c '' "$FOLDER/runs")"`;
    const files = Object.fromEntries(
      [1, 2, 3].map((n) => [`answer${n}`, execCredential({ token: `t${n}` })]),
    );
    const { send, sent, revoked } = await start(pluginOf(script), files);
    revoked.add('t1').add('t2');
    await expect(send()).rejects.toMatchObject({ code: 401 });
    expect(sent).toEqual(['t1', 't2']);
  });

  it('is found beside the kubeconfig, and is told its variables and the cluster', async () => {
    const more = { command: './login', env: [{ name: 'REALM', value: 'acms' }], provideClusterInfo: true };
    const login = `#!/bin/sh\ncat; echo "[\\"$REALM\\", $KUBERNETES_EXEC_INFO]" > "$FOLDER/told"; ${ANSWERS}`;
    const extensions = [{ name: 'client.authentication.k8s.io/exec', extension: { audience: 'a' } }];
    const files = { login, answer: execCredential({ token: 't' }), ca: 'authority' };
    const { send, path, url } = await start(pluginOf('', more), files, {
      extensions,
      'certificate-authority': 'ca',
    });
    await send();
    const cluster = {
      server: `${url}/`,
      'certificate-authority-data': btoa('authority'),
      config: { audience: 'a' },
    };
    expect(JSON.parse(readFileSync(path('told'), 'utf8'))).toMatchObject([
      'acms',
      { apiVersion: EXEC_VERSION, kind: 'ExecCredential', spec: { interactive: false, cluster } },
    ]);
  });

  it('does not run where the user has a token too', async () => {
    const { send, sent, runs } = await start({ ...pluginOf(ANSWERS), token: 'fixed' });
    await send();
    expect([sent, runs()]).toEqual([['fixed'], 0]);
  });

  const prints = (text) => pluginOf(`echo '${text}'`);
  // prettier-ignore
  it.each([
    ['fails', pluginOf('echo log in first >&2; exit 3 # hunter2'), 'exit status 3: log in first'],
    ['is missing', pluginOf('', { command: './gone', installHint: 'Ask for it.' }), 'it is not installed. Ask for it.'],
    ['prints no JSON', prints('hunter2'), 'not JSON'],
    ['prints another version', prints('{"apiVersion":"v0","status":{"token":"hunter2"}}'), `not of ${EXEC_VERSION}`],
    ['gives nothing', prints(execCredential({})), 'no token and no certificate'],
    ['gives half a pair', prints(execCredential({ clientKeyData: 'hunter2' })), 'but not both'],
    ['gives a wrong time', prints(execCredential({ token: 'hunter2', expirationTimestamp: 'soon' })), 'not a time'],
    ['prints without end', pluginOf('exec yes hunter2'), 'maxBuffer'],
  ])('that %s is named with the cause, and no secret', async (_, user, cause) => {
    const { send, sent } = await start(user);
    const { message } = await send().catch((error) => error);
    expect(message).toMatch(/^the credential plugin .* failed: /);
    expect(message).toContain(cause);
    expect([message.includes('hunter2'), sent]).toEqual([false, []]);
  });

  it.each([
    ['its time is up', ({ clock }) => clock.advance(PLUGIN_TIMEOUT_MS), 'no answer in 120 s'],
    ['the client closes', ({ server }) => server.close(), 'shutting down'],
  ])('that hangs holds up no request that gives up, and is ended when %s', async (_, end, message) => {
    const client = await start(pluginOf('echo $$ > "$FOLDER/pid"; exec sleep 600'));
    const impatient = new AbortController();
    const [first, second] = [client.send(impatient.signal), client.send()];
    const pid = await soon(() => Number(/^\d+/.exec(readFileSync(client.path('pid'), 'utf8'))[0]));
    impatient.abort(new Error('gave up'));
    await expect(first).rejects.toThrow('gave up');
    end(client);
    await expect(second).rejects.toThrow(message);
    await soon(() => expect(() => process.kill(pid, 0)).toThrow('ESRCH'));
  });
});
