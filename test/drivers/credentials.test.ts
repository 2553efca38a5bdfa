import { generateKeyPairSync } from 'node:crypto';
import { expect, it } from 'vitest';
import { readPrivateKey } from '../../src/dcl/ssh/private-key.js';
import { credentialsFrom } from '../../src/drivers/credentials.js';

it.each([
  ['pw', 'pw'],
  ['pw\r\n', 'pw'],
  ['pw\n\n  \n', 'pw'],
  [' p w \n', ' p w '],
])('reads the password file %j as %j', (password, expected) => {
  expect(credentialsFrom('s', { password }).password).toBe(expected);
});

it.each(['sec1', 'pkcs8'])(
  'reads a %s key whose lines were pasted with spaces at their ends',
  async (type) => {
    const text = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({
      type,
      format: 'pem',
    });
    expect(await readPrivateKey(text.replaceAll('\n', '  \r\n'), undefined)).toMatchObject({
      type: 'ecdsa-sha2-nistp256',
    });
  },
);
