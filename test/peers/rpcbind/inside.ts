/** Runs in a network and mount namespace of its own, where port 111 is free. Prints what it saw as JSON. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { parseIdl } from '../../../src/oncrpc/idl/parse.js';
import {
  lookUpPort,
  nullProcedure,
  RpcClient,
  startPortmapper,
  startServer,
  TCP,
} from '../../../src/oncrpc/index.js';
import { listMappings } from '../../../src/oncrpc/portmapper.js';
import { EVERYTHING_IDL } from '../../support/xdr-values.js';
import { startRelay } from '../tirpc/relay.js';

const { procedures } = parseIdl(EVERYTHING_IDL, 'peer.x');
const { program, version } = procedures[0]!;
const portmapper = { host: '127.0.0.1', port: 111, timeoutMs: 60_000 };
const server = await startServer({ procedures, handle: (call) => call.argument });

async function againstRpcbind() {
  const rpcbind = spawn('rpcbind', ['-f'], { stdio: 'inherit' });
  while (!(await listMappings(portmapper).catch(() => undefined))) {
    if (rpcbind.exitCode !== null) throw new Error('rpcbind did not start');
    await sleep(20);
  }
  const before = await lookUpPort(portmapper, { program, version });
  const relay = await startRelay(process.argv[2]!, server.port, 'register');
  const found = await lookUpPort(portmapper, { program, version });
  const client = await RpcClient.connect({ ...portmapper, port: found! });
  const answer = await client.call(nullProcedure(program, version), null);
  const mappings = await listMappings(portmapper);
  rpcbind.kill();
  await once(rpcbind, 'exit');
  return { before: before ?? null, found, listening: relay.port, answer, mappings };
}

async function againstRpcinfo() {
  await startPortmapper({
    port: 111,
    mappings: () => [{ program, version, protocol: TCP, port: server.port }],
  });
  const rpcinfo = async (...args: string[]) => (await promisify(execFile)('rpcinfo', args)).stdout;
  const address = `127.0.0.1.${server.port >> 8}.${server.port & 0xff}`;
  return {
    // Not -p, which starts with a lookup over UDP; our portmapper speaks TCP alone.
    table: await rpcinfo('127.0.0.1'),
    address,
    ping: await rpcinfo('-a', address, '-T', 'tcp', String(program)),
  };
}

console.log(JSON.stringify({ rpcbind: await againstRpcbind(), rpcinfo: await againstRpcinfo() }));
process.exit(0);
