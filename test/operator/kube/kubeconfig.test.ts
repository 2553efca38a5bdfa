import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/io/errors.js';
import { findApiServer } from '../../../src/operator/kube/kubeconfig.js';
import { systemClock } from '../../../src/runtime/clock.js';
import { scratch } from '../../support/cli.js';
import { kubeconfigOf } from './kubeconfigs.js';

/** Writes the files, and looks for the server among them alone. Nothing is sent. */
function find(files, { file, env = () => ({}) } = {}) {
  const folder = scratch();
  const path = (name) => join(folder, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(path(name), '..'), { recursive: true });
    const plain = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(path(name), plain ? content : JSON.stringify(content));
  }
  return findApiServer(file && path(file), systemClock, { env: env(path), serviceAccount: path('pod') });
}
const listing = (...names) => ({ env: (path) => ({ KUBECONFIG: names.map(path).join(delimiter) }) });
const headersOf = async (server) => (await server.requestOptions()).headers;
const at = (port, user = {}, cluster = {}) =>
  kubeconfigOf({ server: `https://127.0.0.1:${port}`, ...cluster }, user);
const POD = { 'pod/token': 'of-the-pod', 'pod/ca.crt': 'authority', 'pod/namespace': 'acms\n' };
const inPod = { KUBERNETES_SERVICE_HOST: '::1', KUBERNETES_SERVICE_PORT: '6443' };

describe('the kubeconfig', () => {
  it('is merged from KUBECONFIG, where the first file to name a thing wins and a missing file is skipped', async () => {
    const { users, ...first } = at(1, { token: 'second' });
    const files = {
      a: first,
      empty: '',
      b: { ...at(2), users, 'current-context': 'other' },
      c: at(3, { token: 'third' }),
    };
    const server = find(files, listing('missing', 'a', 'empty', 'b', 'c'));
    expect([server.url.port, await headersOf(server)]).toEqual(['1', { Authorization: 'Bearer second' }]);
  });

  it('has paths that start from the file that names them', async () => {
    const { users, ...rest } = at(1, { tokenFile: '../token' }, { 'certificate-authority': 'ca.crt' });
    const files = {
      'a/config': rest,
      'a/ca.crt': 'authority',
      'b/c/config': { users },
      'b/token': 'secret\r\n',
    };
    const { ca, headers } = await find(files, listing('a/config', 'b/c/config')).requestOptions();
    expect([String(ca), headers]).toEqual(['authority', { Authorization: 'Bearer secret' }]);
  });

  it('is taken from the flag, then KUBECONFIG, then the home folder, and last from the pod', async () => {
    const files = { ...POD, flag: at(1), variable: at(2), 'home/.kube/config': at(3) };
    const home = (path) => ({ ...inPod, HOME: path('home') });
    const all = (path) => ({ ...home(path), KUBECONFIG: path('variable') });
    const found = [{ file: 'flag', env: all }, { env: all }, { env: home }].map((how) => find(files, how));
    expect(found.map(({ url }) => url.port)).toEqual(['1', '2', '3']);

    const pod = find(files, { env: () => inPod });
    expect([pod.url.host, pod.namespace]).toEqual(['[::1]:6443', 'acms']);
    expect(await headersOf(pod)).toEqual({ Authorization: 'Bearer of-the-pod' });
  });

  it('trusts its certificate authority even where the context has no user', async () => {
    const config = {
      ...at(1, {}, { 'certificate-authority-data': btoa('authority') }),
      contexts: [{ name: 'x', context: { cluster: 'c' } }],
    };
    expect(String((await find({ config }, { file: 'config' }).requestOptions()).ca)).toBe('authority');
  });

  it('reads the same in UTF-16 with CRLF', () => {
    const config = Buffer.from(`\uFEFF${JSON.stringify(at(1), null, 1).replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(find({ config }, { file: 'config' }).url.port).toBe('1');
  });

  // prettier-ignore
  it.each([
    ['is empty', '', /config: no current-context is set/],
    ['is a list', '[1]', /not a mapping/],
    ['lacks its context', { ...at(1), 'current-context': 'gone' }, /no context named "gone"/],
    ['lacks its user', { ...at(1), users: [] }, /no user named "u"/],
    ['names a token file that is missing', at(1, { tokenFile: 'gone' }), /tokenFile: cannot read .*gone: no such file/],
    ['has a plain HTTP server', kubeconfigOf({ server: 'http://127.0.0.1:1' }), /https address/],
    ['has a proxy of an unknown kind', at(1, {}, { 'proxy-url': 'ftp://127.0.0.1:1' }), /proxy-url must be/],
    ['impersonates groups but no user', at(1, { 'as-groups': ['a'] }), /need as/],
    ['has a plugin with no command', at(1, { exec: {} }), /no command/],
    ['has a plugin that needs a terminal', at(1, { exec: { command: 'login', interactiveMode: 'Always' } }), /no terminal/],
  ])('is refused at the start if it %s', (_, config, message) => {
    const start = () => find({ ...POD, config }, { file: 'config', env: () => inPod });
    expect(start).toThrow(message);
    expect(start).toThrow(InputError);
  });

  it("does not fall back on the pod's account when KUBECONFIG is misspelt", () => {
    expect(() => find(POD, { env: (path) => ({ ...inPod, KUBECONFIG: path('gone') }) })).toThrow(
      'no such file',
    );
  });

  it('says how to name a cluster when there is none', () => {
    expect(() => find({})).toThrow('Run in a pod, set KUBECONFIG, or pass --kubeconfig FILE.');
  });
});
