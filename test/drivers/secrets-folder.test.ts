import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { secretsFolder } from '../../src/drivers/secrets-folder.js';
import { scratch } from '../support/cli.js';

it("drops the blanks after a node's passwords, and keeps those after a jump host's", async () => {
  const folder = scratch();
  mkdirSync(join(folder, 'login'));
  writeFileSync(join(folder, 'login', 'password'), 'sesame \r\n');
  writeFileSync(join(folder, 'login', 'acmsmgr-password'), 'other\t\u00a0');
  const secretRef = { name: 'login' };
  const node = { spec: { ssh: { secretRef, jump: { secretRef } } } };
  const credentials = secretsFolder(folder, undefined);
  expect(await credentials(node)).toMatchObject({ password: 'sesame', acmsmgrPassword: 'other' });
  expect(await credentials(node, 'jump')).toMatchObject({ password: 'sesame ' });
});
