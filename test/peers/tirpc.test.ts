/** Our client calls a C server, which calls our server: rpcgen and libtirpc stand in the middle. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { TABLE_NAMES } from '../../src/model/table.js';
import { parseIdl } from '../../src/oncrpc/idl/parse.js';
import { type Call, RpcClient, startServer, type Struct, type Value } from '../../src/oncrpc/index.js';
import { driverFor, rig } from '../drivers/rpc/rig.js';
import { SITE_IDL } from '../support/fleet.js';
import { EVERYTHING_IDL, valuesOf } from '../support/xdr-values.js';
import { buildRelay, startRelay } from './tirpc/relay.js';

const BUNDLED_IDL = createRequire(import.meta.url).resolve('#idl/simulator.x');
const credential = { machine: 'GITOPS', uid: 4, gid: 200 };

function relayFor(text: string) {
  const folder = mkdtempSync(join(tmpdir(), 'tirpc-'));
  const { procedures } = parseIdl(text, 'peer.x');
  let program: string;
  beforeAll(() => void (program = buildRelay(text, folder)));
  afterAll(() => rmSync(folder, { recursive: true }));

  async function inFrontOf(port: number) {
    const relay = await startRelay(program, port);
    onTestFinished(relay.stop);
    return relay;
  }

  async function around(handle: (call: Call) => Value) {
    const server = await startServer({ procedures, handle, intercept: () => ({ fragmentBytes: 60 }) });
    onTestFinished(server.close);
    const relay = await inFrontOf(server.port);
    const client = await RpcClient.connect({
      host: '127.0.0.1',
      port: relay.port,
      timeoutMs: 60_000,
      credential,
    });
    onTestFinished(() => client.close());
    return { client, relay };
  }

  return { procedures, inFrontOf, around };
}

describe('with every construct of the language', () => {
  const { procedures, around } = relayFor(EVERYTHING_IDL);
  const mirror = procedures[0]!;
  const samples = fc.sample(valuesOf(mirror.argument), { seed: 6, numRuns: 100 });

  it('generated values and the caller pass through C unchanged', async () => {
    const seen: Call[] = [];
    const { client } = await around((call) => (seen.push(call), call.argument));
    for (const value of samples) {
      expect(await client.call(mirror, value)).toEqual(value);
      expect(seen.at(-1)).toMatchObject({ credential });
    }
  });

  it('C sees the same text, numbers and order of rows as we do', async () => {
    const { client, relay } = await around((call) => call.argument);
    const rows = [1, 2, 3].map((a) => ({ a, b: 'xyz'.slice(0, a) }));
    await client.call(mirror, { ...(samples[0] as Struct), j: 'ABC', c: -5_000_000_000n, r: rows, s: rows });
    expect(await relay.nextLine()).toBe('chars=ABC hyper=-5000000000 first=1x,2xy,3xyz, middle=1x,2xy,3xyz,');
  });

  it.each([
    [{ program: 0x2000_4321 }, 'programUnavailable'],
    [{ version: 5 }, 'programMismatch'],
    [{ number: 5 }, 'procedureUnavailable'],
    [{ argument: { kind: 'void' } as const }, 'garbageArguments'],
  ])("libtirpc's answer to %j is understood", async (change, failure) => {
    const { client } = await around((call) => call.argument);
    await expect(client.call({ ...mirror, ...change }, samples[0]!)).rejects.toMatchObject({ failure });
  });

  it("our server's failure is understood by libtirpc, and passed back", async () => {
    const { client } = await around(() => null);
    await expect(client.call(mirror, samples[0]!)).rejects.toMatchObject({ failure: 'systemError' });
  });
});

describe.each([
  ['the bundled IDL', BUNDLED_IDL],
  ["a site's IDL", SITE_IDL],
])('with %s', (_, idl) => {
  const { procedures, around, inFrontOf } = relayFor(readFileSync(idl, 'latin1'));

  it('generated arguments and results of every procedure pass through C unchanged', async () => {
    let [received, result]: Value[] = [];
    const { client } = await around((call) => ((received = call.argument), result!));
    for (const procedure of procedures) {
      const pairs = fc.sample(fc.tuple(valuesOf(procedure.argument), valuesOf(procedure.result)), {
        seed: 7,
        numRuns: 4,
      });
      for (const [argument, reply] of pairs) {
        result = reply;
        expect(await client.call(procedure, argument), procedure.name).toEqual(reply);
        expect(received, procedure.name).toEqual(argument);
      }
    }
  });

  it('the driver writes and reads a simulated node through C as it does directly', async () => {
    const direct = await rig({ idl });
    const { acmsNode, rpc } = direct.served;
    const { port } = await inFrontOf(rpc.port);
    const relayed = await driverFor(
      { ...acmsNode, spec: { ...acmsNode.spec, rpc: { ...acmsNode.spec.rpc, port } } },
      { idl },
    );
    const id = { entity: 'exc', name: 'ORDERS', class: 'pool' };
    expect(await relayed.write('collections', 'add', id, { state: 'enabled' })).toEqual({ kind: 'accepted' });
    expect((await direct.rows('collections')).at(-1)).toMatchObject({ id, values: { state: 'enabled' } });
    for (const table of TABLE_NAMES) expect(await relayed.rows(table)).toEqual(await direct.rows(table));
  });
});
