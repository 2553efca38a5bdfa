/** How another process asks a running simulator to restart a node, or to run DCL on one. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFile, rm } from 'node:fs/promises';
import { createServer, request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { controlFile, replaceFile } from './files.js';
import { LOOPBACK } from './manifest.js';
import { Refusal, type Part } from './node/index.js';
import type { ServedNode } from './served-node.js';
import { runProcedure } from './terminal/session.js';

const ANSWER_WITHIN_MS = 30_000;
const PARTS = ['manager', 'acms', 'openvms', 'tsc', 'qti'] as const;

export interface Order {
  readonly action: 'restart' | 'stop' | 'start' | 'run';
  readonly node: string;
  /** For `run`, lines of DCL. Otherwise the part, or `application:NAME`. */
  readonly what: string;
}

export interface Answer {
  readonly ok: boolean;
  readonly output: string;
}

/** Takes orders on loopback until the returned function is called. */
export async function serveControl(
  nodes: readonly ServedNode[],
  folder: string,
): Promise<() => Promise<void>> {
  const token = randomBytes(16).toString('hex');
  const server = createServer((incoming, response) => {
    if (incoming.headers.authorization !== token) return void response.writeHead(403).end();
    void obey(nodes, incoming)
      .catch((error: unknown) => ({ ok: false, output: `${String(error)}\n` }))
      .then(({ ok, output }) => response.writeHead(ok ? 200 : 422).end(output));
  });
  await once(server.listen(0, LOOPBACK).unref(), 'listening');
  const address = server.address();
  if (typeof address !== 'object' || !address) throw new Error('the control server has no TCP address');
  const file = controlFile(folder);
  await replaceFile(file, `${address.port} ${token}\n`, 0o600);
  return async () => {
    server.close().closeAllConnections();
    await rm(file, { force: true });
  };
}

/** Undefined if no simulator is serving `folder`. */
export async function sendOrder(folder: string, { action, node, what }: Order): Promise<Answer | undefined> {
  const line = await readFile(controlFile(folder), 'utf8').catch(() => '');
  const [, port, token] = /^(\d{1,5}) (\w+)$/m.exec(line) ?? [];
  if (!port || !token) return undefined;
  const response = await new Promise<IncomingMessage | undefined>((resolve) => {
    const path = `/${action}/${encodeURIComponent(node)}`;
    const options = { host: LOOPBACK, port, path, method: 'POST', headers: { authorization: token } };
    request({ ...options, agent: false, signal: AbortSignal.timeout(ANSWER_WITHIN_MS) }, resolve)
      .on('error', () => resolve(undefined))
      .end(what);
  });
  if (!response) return undefined;
  const output = await text(response);
  return response.statusCode === 403 ? undefined : { ok: response.statusCode === 200, output };
}

async function obey(nodes: readonly ServedNode[], incoming: IncomingMessage): Promise<Answer> {
  const [, action = '', name = ''] = (incoming.url ?? '').split('/').map(decodeURIComponent);
  const what = await text(incoming);
  const served = nodes.find(({ node }) => node.name === name.toLowerCase());
  if (!served) {
    const range = `${nodes[0]?.node.name ?? ''} to ${nodes.at(-1)?.node.name ?? ''}`;
    return { ok: false, output: `There is no node ${name}. This simulator serves ${range}.\n` };
  }
  try {
    return action === 'run' ? runDcl(served, what) : await operate(served, action, what);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { ok: false, output: `Cannot ${action} that on ${name}: ${error.message}.\n` };
  }
}

function runDcl({ node }: ServedNode, lines: string): Answer {
  const commands = ['@SYS$STARTUP:ACMS$MGMT_ENV.COM', 'ON WARNING THEN EXIT', ...lines.split(/\r?\n/)];
  const { output, status } = runProcedure(
    node,
    commands.map((line) => line.replace(/^\s*\$?/, '$ ')).join('\n'),
  );
  return { ok: status % 2 === 1, output };
}

async function operate(served: ServedNode, action: string, what: string): Promise<Answer> {
  const part: Part = PARTS.find((one) => one === what) ?? { application: what.replace(/^application:/, '') };
  if (action !== 'start') served.stop(part);
  if (action !== 'stop') await served.start(part);
  const done = { start: 'started', stop: 'stopped' }[action] ?? 'restarted';
  return { ok: true, output: `${served.node.name}: ${what.replace(':', ' ')} ${done}\n` };
}
