/** The floor under the engine: an audit's own bytes and connections, with nothing encoded, decoded or compared. */
import { readFile, writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { loadFleet } from '../../src/cli/fleet/connect.js';
import { processTerminal } from '../../src/cli/terminal/terminal.js';
import { loadProtocol, rpcDriver } from '../../src/drivers/rpc/index.js';
import type { RpcOptions } from '../../src/drivers/rpc/link.js';
import { SILENT_LOG } from '../../src/io/log.js';
import { frame } from '../../src/oncrpc/records.js';
import { Pacer } from '../../src/reconcile/fleet/pacer.js';
import { eachNode } from '../../src/reconcile/fleet/sessions.js';
import type { Connect } from '../../src/reconcile/port.js';
import { jsonParser } from '../../test/cluster/harness/json.js';
import { timed, type Sample } from '../sampling.js';
import { isInSync, type Flags } from './engine.js';

/** One connection. Calls are as on the wire, and each reply is known by its length there. */
interface Conversation<Bytes> {
  readonly host: string;
  readonly port: number;
  readonly calls: Bytes[];
  readonly replies: number[];
}

/** The connections to each node, in order. */
const parseRecording = jsonParser<Conversation<string>[][]>({ type: 'array', minItems: 1 });

const DISCARDED = Buffer.allocUnsafe(65_536);

/** Audits the fleet, and saves what was sent. */
export async function record(flags: Flags, file: string): Promise<Sample> {
  const fleet = await loadFleet(flags, processTerminal());
  const options = { protocol: await loadProtocol(flags), timeoutMs: flags.timeout, log: SILENT_LOG };
  const { signal } = new AbortController();
  const recording: Conversation<string>[][] = [];
  return timed(async () => {
    const connectTapped: Connect = (node) => {
      const conversations: Conversation<string>[] = [];
      recording.push(conversations);
      const driver = rpcDriver(node, { ...options, ...tapInto(conversations) });
      return { driver: () => driver, monitor: () => driver.monitor, close: () => driver.close() };
    };
    const inSync = await eachNode(
      fleet.nodes,
      { connect: connectTapped, pacer: new Pacer(flags.concurrency) },
      (node, session) => isInSync(node, fleet.desired(node), session, signal),
    );
    if (inSync.includes(false)) throw new Error('a node was not in sync while it was recorded');
    await writeFile(file, JSON.stringify(recording));
  });
}

function tapInto(conversations: Conversation<string>[]): Pick<RpcOptions, 'dial' | 'tap'> {
  return {
    dial(target) {
      conversations.push({ host: target.host, port: target.port, calls: [], replies: [] });
      return connect(target);
    },
    tap(direction, _, message) {
      if (direction === 'call') conversations.at(-1)?.calls.push(frame(message).toString('base64'));
      else conversations.at(-1)?.replies.push(frame(message).length);
    },
  };
}

export async function replay({ concurrency }: Flags, file: string): Promise<Sample> {
  const nodes = parseRecording(await readFile(file, 'utf8')).map((conversations) =>
    conversations.map((each) => ({ ...each, calls: each.calls.map((call) => Buffer.from(call, 'base64')) })),
  );
  const queue = nodes.values();
  const work = async (): Promise<void> => {
    for (const conversations of queue) for (const conversation of conversations) await speak(conversation);
  };
  return timed(() => Promise.all(Array.from({ length: concurrency }, work)));
}

function speak({ host, port, calls, replies }: Conversation<Buffer>): Promise<void> {
  return new Promise((resolve, reject) => {
    let [sent, awaited] = [0, 0];
    const next = (): void => {
      const call = calls[sent];
      awaited = replies[sent++] ?? 0;
      if (call) {
        socket.write(call);
      } else {
        socket.destroy();
        resolve();
      }
    };
    const fail = (): void => reject(new Error(`port ${port} did not answer as it did in the recording`));
    // The simulator writes a reply at once, so any other length is another answer, such as a refusal.
    const callback = (length: number): boolean => {
      if (length === awaited) next();
      else fail();
      return true;
    };
    const socket = connect({ host, port, noDelay: true, onread: { buffer: DISCARDED, callback } }, next);
    socket.on('error', reject).on('end', fail);
  });
}
