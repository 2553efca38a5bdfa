import { once } from 'node:events';
import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { replaceFile } from '../../src/io/replace-file.js';
import { scratch } from '../support/cli.js';

describe('saving a file', () => {
  it('through a link replaces what it points to, and keeps the link', async () => {
    const folder = scratch();
    const [file, link] = [join(folder, 'plan.json'), join(folder, 'latest')];
    writeFileSync(file, 'old');
    symlinkSync(file, link);
    await replaceFile(link, 'new', 'the plan');
    expect([readFileSync(file, 'utf8'), lstatSync(link).isSymbolicLink()]).toEqual(['new', true]);
  });

  it('puts no plain file in the place of a special one', async () => {
    const socket = join(scratch(), 'socket');
    const server = createServer().listen(socket);
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    await expect(replaceFile(socket, 'new', 'the plan')).rejects.toThrow('the plan cannot be saved');
    expect(lstatSync(socket).isSocket()).toBe(true);
  });
});

it.each([0o600, 0o666])('a file keeps its mode when it is replaced', async (mode) => {
  const file = join(scratch(), 'nodes.yaml');
  writeFileSync(file, 'old');
  chmodSync(file, mode);
  await replaceFile(file, Buffer.from('new'), 'the manifest');
  expect([readFileSync(file, 'utf8'), statSync(file).mode & 0o777]).toEqual(['new', mode]);
});
