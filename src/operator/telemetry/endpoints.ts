import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { Registry } from 'prom-client';
import { InputError, messageOf } from '../../io/errors.js';
import type { ListenAddress } from '../../io/listen-address.js';

export interface Endpoints {
  port: number;
  close(): void;
}

/** Serves /healthz, /readyz and /metrics. Health does not depend on the API server: a restart would fix nothing. */
export async function serveEndpoints(
  { host, port }: ListenAddress,
  registry: Registry,
  whyNotReady: () => string | undefined,
): Promise<Endpoints> {
  const server = createServer((request, response) => {
    switch (request.url?.replace(/\?.*/, '')) {
      case '/healthz':
        answer(response, 200, 'ok\n');
        break;
      case '/readyz': {
        const why = whyNotReady();
        answer(response, why === undefined ? 200 : 503, `${why ?? 'ok'}\n`);
        break;
      }
      case '/metrics':
        registry.metrics().then(
          (text) => answer(response, 200, text, registry.contentType),
          (error: unknown) => answer(response, 500, `${messageOf(error)}\n`),
        );
        break;
      default:
        answer(response, 404, 'Try /healthz, /readyz or /metrics.\n');
    }
  });
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (error) {
    throw new InputError(
      `cannot serve health and metrics: ${messageOf(error)}. Choose another --listen address.`,
      {
        cause: error,
      },
    );
  }
  const address = server.address();
  return {
    port: typeof address === 'object' && address ? address.port : port,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

function answer(
  response: ServerResponse,
  code: number,
  body: string,
  type = 'text/plain; charset=utf-8',
): void {
  response.writeHead(code, { 'content-type': type }).end(body);
}
