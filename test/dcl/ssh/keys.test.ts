import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { bubbleBabble } from '../../../src/dcl/ssh/bubble-babble.js';
import { parseHostKey } from '../../../src/dcl/ssh/host-key.js';
import { readPrivateKey } from '../../../src/dcl/ssh/private-key.js';
import { parseResource } from '../../../src/manifests/resource.js';
import { generateKeys } from '../../../src/simulator/terminal/keys.js';

const { publicKey, privateKey } = generateKeys();
const base64 = publicKey.split(' ')[1];
const BLOCK = [
  '---- BEGIN SSH2 PUBLIC KEY ----',
  'Subject: system',
  'Comment: "a comment that goes on \\',
  'in the next line"',
  base64.slice(0, 40),
  base64.slice(40),
  '---- END SSH2 PUBLIC KEY ----',
  '',
];

const nodeWith = (hostKey) =>
  parseResource({
    apiVersion: 'acmsoperator.io/v1alpha1',
    kind: 'AcmsNode',
    metadata: { name: 'a' },
    spec: { host: 'a', ssh: { username: 'A', hostKey } },
  });

describe('a pinned host key', () => {
  it.each([
    ['RFC 4716 form', BLOCK.join('\n')],
    ['RFC 4716 form with CRLF', BLOCK.join('\r\n')],
    ['a line of known_hosts', `[a.example.com]:22,192.0.2.1 ${publicKey}`],
    ['a hashed line of known_hosts', `|1|c2FsdA==|aGFzaA== ${publicKey}`],
  ])('can be in %s', (_, text) => {
    expect(parseHostKey(nodeWith(text).node.spec.ssh.hostKey).text).toBe(publicKey);
  });

  it.each([`@revoked a ${publicKey}`, `@revoked ${publicKey}`, `# ${publicKey}`, privateKey])(
    'is not a revoked, disabled or private key (%#)',
    (text) => expect(nodeWith(text).problems).toHaveLength(1),
  );
});

it.each([
  ['', 'xexax'],
  ['1234567890', 'xesef-disof-gytuf-katof-movif-baxux'],
  ['Pineapple', 'xigak-nyryk-humil-bosek-sonax'],
])('the Bubble Babble of %j is %s', (text, babble) => expect(bubbleBabble(Buffer.from(text))).toBe(babble));

describe('a private key in PKCS#8 form', () => {
  it.each([
    ['ed25519', {}, 'ssh-ed25519'],
    ['ec', { namedCurve: 'P-256' }, 'ecdsa-sha2-nistp256'],
    ['rsa', { modulusLength: 1024 }, 'ssh-rsa'],
  ])('is read if it is %s, locked or not', async (algorithm, options, type) => {
    const key = generateKeyPairSync(algorithm, options).privateKey;
    const form = { type: 'pkcs8', format: 'pem' };
    const locked = key.export({ ...form, cipher: 'aes-256-cbc', passphrase: 'sesame' });
    expect(await readPrivateKey(key.export(form), undefined)).toMatchObject({ type });
    expect(await readPrivateKey(locked, 'sesame')).toMatchObject({ type });
    expect(await readPrivateKey(locked, 'wrong')).toMatch(/passphrase is wrong/);
    expect(await readPrivateKey(locked, undefined)).toMatch(/needs a "passphrase"/);
  });
});

it.each([
  [BLOCK.join('\n'), /holds a public key/],
  [privateKey.replace(/\n.*\n(?=-----END)/, '\n').replace(/\n.*\n(?=-----END)/, '\n'), /damaged/],
  ['---- BEGIN SSH2 ENCRYPTED PRIVATE KEY ----\nAAAA', /ssh-keygen -i/],
  ['words', /not an OpenSSH/],
])('an unusable private key is not blamed on its passphrase (%#)', async (text, reason) => {
  expect(await readPrivateKey(text, 'sesame')).toMatch(reason);
});
