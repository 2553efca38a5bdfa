import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { generateKeys } from '../../../src/simulator/terminal/keys.js';
import { scratch } from '../../support/cli.js';
import { startNodes } from '../../support/fleet.js';
import { runHere } from '../../support/in-process.js';

/** `change` edits the manifests, which have lost every key. */
async function unpinned(count, options = {}, change = undefined) {
  const fleet = await startNodes(count, options);
  const { flags, nodes } = await fleet.write(scratch());
  const items = fleet.nodes.map(({ manifest }) => structuredClone(manifest));
  for (const { spec } of items) {
    delete spec.ssh.hostKey;
    delete spec.ssh.jump?.hostKey;
  }
  change?.(items);
  writeFileSync(nodes, JSON.stringify({ apiVersion: 'v1', kind: 'List', items }, null, 2));
  let calls = 0;
  for (const served of fleet.nodes) served.onCall = ({ via }) => void (via === 'ssh' && calls++);
  return {
    fleet,
    folder: dirname(nodes),
    pin: (more = [], answer = undefined) =>
      runHere(['doctor', '--pin', '--timeout', '30s', ...flags, ...more], answer),
    ssh: () => JSON.parse(readFileSync(nodes, 'utf8')).items.map(({ spec }) => spec.ssh),
    keys: () => JSON.parse(readFileSync(nodes, 'utf8')).items.map(({ spec }) => spec.ssh.hostKey),
    calls: () => calls,
  };
}

it('shows both fingerprints, and after a yes pins the keys and checks the nodes', async () => {
  const { fleet, pin, keys } = await unpinned(2);
  const { status, stdout, stderr } = await pin(['-o', 'json'], () => true);
  expect(stderr).toMatch(/ssh-ed25519 SHA256:\S+\n {2}x[a-z-]+x\n/);
  expect(keys()).toEqual(fleet.nodes.map(({ terminal }) => terminal.hostKey));
  expect([status, JSON.parse(stdout).nodes.map(({ healthy }) => healthy)]).toEqual([0, [true, true]]);
});

it.each([
  ['a no', () => false, 'no key was pinned'],
  ['no terminal', undefined, 'add --yes'],
])('pins nothing and logs in nowhere after %s', async (_title, answer, message) => {
  const { pin, keys, calls } = await unpinned(1);
  expect(await pin([], answer)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect([keys(), calls()]).toEqual([[undefined], 0]);
});

it('never replaces a key, and pins the rest when a node is down', async () => {
  const other = generateKeys().publicKey;
  const { fleet, pin, keys } = await unpinned(4, {}, ([first, second]) => {
    first.spec.ssh.hostKey = other;
    second.spec.ssh.hostKey = 'to do';
  });
  await fleet.nodes[2].terminal.close();
  expect(await pin(['--yes'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/Not pinned yet: node3\.[^]*again later/),
  });
  expect(keys()).toEqual([other, 'to do', undefined, fleet.nodes[3].terminal.hostKey]);
});

it('does not point to the import while a node that was left out has no key', async () => {
  const { pin } = await unpinned(2);
  const { stderr } = await pin(['--yes', '--node', 'node1']);
  expect(stderr).toContain('Not pinned yet: node2.');
  expect(stderr).not.toContain('Next:');
});

it('leaves a folder of manifests readable when it captures into it', async () => {
  const { pin, folder } = await unpinned(1);
  await pin(['--yes', '--capture', join(folder, 'capture')]);
  expect(await runHere(['validate', '-f', folder])).toMatchObject({ status: 0 });
});

it('does not blame the account for a key that cannot be read', async () => {
  const { pin, folder } = await unpinned(1);
  writeFileSync(join(folder, 'secrets', 'acms-ssh', 'ssh-privatekey'), 'no key');
  const { stdout } = await pin(['--yes']);
  expect(stdout).toContain('ssh-privatekey cannot be read');
  expect(stdout).not.toContain('AUTHORIZE');
});

it('pins only the nodes that are chosen', async () => {
  const { pin, keys } = await unpinned(2);
  expect((await pin(['--yes', '--node', 'node2'])).status).toBe(0);
  expect(keys()).toEqual([undefined, expect.any(String)]);
});

it('pins a jump host first, and asks again for the nodes behind it', async () => {
  const { fleet, pin, ssh } = await unpinned(2, { jump: true, tunnel: true });
  const jumpKeys = () => ssh().map(({ jump }) => jump.hostKey);
  const seen = [];
  expect((await pin([], () => seen.push(jumpKeys()) > 0)).status).toBe(0);
  expect(seen).toEqual([[undefined, undefined], Array(2).fill(fleet.jump.server.hostKey)]);
  expect(ssh()).toEqual(fleet.nodes.map(({ manifest }) => manifest.spec.ssh));
});

it('does not pin a key where another node pins a different one for that server', async () => {
  const other = generateKeys().publicKey;
  const { pin, ssh } = await unpinned(
    2,
    { jump: true, tunnel: true },
    ([first]) => (first.spec.ssh.jump.hostKey = other),
  );
  expect(await pin(['--yes'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('node1 pins another key'),
  });
  expect(ssh().map(({ jump, hostKey }) => [jump.hostKey, hostKey])).toEqual([
    [other, undefined],
    [undefined, undefined],
  ]);
});
