import { execFileSync, spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Builds relay.c for an IDL, in `folder`. Needs rpcgen, gcc and libtirpc. */
export function buildRelay(idl: string, folder: string) {
  const run = (program: string, ...args: string[]) =>
    execFileSync(program, args, { cwd: folder, encoding: 'utf8' });
  // Unlike OpenVMS's rpcgen, this one takes no $ in a name.
  writeFileSync(join(folder, 'peer.x'), idl.replaceAll('$', '_'));
  const outputs = { '-h': 'peer.h', '-c': 'xdr.c', '-l': 'client.c', '-m': 'server.c' };
  for (const [flag, file] of Object.entries(outputs)) run('rpcgen', flag, '-o', file, 'peer.x');

  const header = readFileSync(join(folder, 'peer.h'), 'utf8');
  const stubs = [...header.matchAll(/extern +(\w+) \* (\w+)_svc\((\w+) \*, struct svc_req/g)];
  const dispatchers = [
    ...readFileSync(join(folder, 'server.c'), 'utf8').matchAll(/^((\w+)_(\d+))\(struct svc_req/gm),
  ];
  const lines = [
    ...stubs.map(([, result, stub, argument]) => `RELAY(${stub}, ${argument}, ${result})`),
    ...dispatchers.map(
      ([, name, program, version]) => `SERVE(${name}, ${program!.toUpperCase()}, ${version})`,
    ),
  ];
  writeFileSync(join(folder, 'relayed.h'), `${lines.join('\n')}\n`);

  const source = fileURLToPath(new URL('relay.c', import.meta.url));
  run(
    'gcc',
    '-w',
    '-I.',
    '-I/usr/include/tirpc',
    '-o',
    'relay',
    source,
    'xdr.c',
    'client.c',
    'server.c',
    '-ltirpc',
  );
  return join(folder, 'relay');
}

export async function startRelay(program: string, upstreamPort: number, ...more: string[]) {
  const child = spawn(program, [String(upstreamPort), ...more], { stdio: ['ignore', 'pipe', 'inherit'] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => String((await lines.next()).value);
  const port = Number(await nextLine());
  if (!port) throw new Error('the relay did not start');
  return { port, nextLine, stop: () => void child.kill() };
}
