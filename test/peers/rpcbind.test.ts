/** rpcbind insists on port 111 and on /run, so it gets a network, mounts and processes of its own. Needs root or sudo. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { EVERYTHING_IDL } from '../support/xdr-values.js';
import { buildRelay } from './tirpc/relay.js';

const PROGRAM = 0x2000_1234;
const SETUP = 'PATH=$PATH:/usr/sbin:/sbin; mount -t tmpfs tmpfs /run && ip link set lo up && exec "$@"';

let seen: Record<'rpcbind' | 'rpcinfo', Record<string, unknown>>;

beforeAll(() => {
  const folder = mkdtempSync(join(tmpdir(), 'rpcbind-'));
  const script = fileURLToPath(new URL('rpcbind/inside.ts', import.meta.url));
  const [command, ...args] = [
    ...(process.getuid?.() === 0 ? [] : ['sudo', '-n']),
    ...['unshare', '--net', '--mount', '--pid', '--kill-child', 'sh', '-c', SETUP, 'sh'],
    ...[process.execPath, '--import', 'tsx', script, buildRelay(EVERYTHING_IDL, folder)],
  ];
  try {
    seen = JSON.parse(
      execFileSync(command!, args, { encoding: 'utf8', timeout: 200_000, killSignal: 'SIGKILL' }),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
});

it('a real rpcbind tells our client the port that a C server registered, and none before that', () => {
  const { before, found, listening, answer } = seen.rpcbind;
  expect({ before, found, answer }).toEqual({ before: null, found: listening, answer: null });
});

it("our client lists a real rpcbind's table", () => {
  expect(seen.rpcbind.mappings).toEqual(
    expect.arrayContaining([
      { program: 100_000, version: 2, protocol: 6, port: 111 },
      { program: PROGRAM, version: 1, protocol: 6, port: seen.rpcbind.listening },
    ]),
  );
});

it("rpcinfo lists our portmapper's table", () => {
  expect(seen.rpcinfo.table).toMatch(
    new RegExp(`${PROGRAM} +1 +tcp +0.0.0.0.${String(seen.rpcinfo.address).replace('127.0.0.1.', '')} `),
  );
});

it('rpcinfo works out which versions our server has, and pings it', () => {
  expect(seen.rpcinfo.ping).toBe(`program ${PROGRAM} version 1 ready and waiting\n`);
});
