/** Stands between the operator and the API server, as a load balancer does, and drops connections on demand. */
import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { freePort } from '../test/cluster/harness/index.js';
import type { Workspace } from './workspace.js';

export interface Relay {
  readonly url: string;
  /** Resets every connection, and answers with how many there were. */
  readonly reset: () => number;
}

export async function startRelay(workspace: Workspace, to: string): Promise<Relay> {
  const url = new URL(to);
  const [host, port] = [url.hostname, Number(url.port)];
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host, port, noDelay: true });
    clients.add(client);
    for (const [from, other] of [
      [client, upstream],
      [upstream, client],
    ] as const)
      from.on('error', () => other.destroy()).pipe(other);
    client.once('close', () => {
      clients.delete(client);
      upstream.destroy();
    });
  });
  url.port = String(await freePort());
  await once(server.listen(Number(url.port), host), 'listening');
  const reset = (): number => [...clients].map((client) => client.resetAndDestroy()).length;
  workspace.defer(() => {
    server.close();
    reset();
  });
  return { url: url.origin, reset };
}
