/** How another process asks a running simulator to act on a node. */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFile, rm } from 'node:fs/promises';
import { createServer, request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { controlFile, replaceFile } from './files.js';
import { LOOPBACK } from './loopback.js';
import { carryOut, type Answer, type Order } from './orders.js';
import type { ServedNode } from './served-node.js';

const ANSWER_WITHIN_MS = 30_000;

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
  return carryOut(served, action, what);
}
