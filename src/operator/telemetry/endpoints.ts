import { createServer, type ServerResponse } from 'node:http';
import type { Registry } from 'prom-client';
import { messageOf } from '../../io/errors.js';
import { startListening, type ListenAddress } from '../../io/listen-address.js';

export interface Endpoints {
  port: number;
  close(): void;
}

/** Serves /healthz, /readyz and /metrics. Health does not depend on the API server: a restart would fix nothing. */
export async function serveEndpoints(
  address: ListenAddress,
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
          (text) => answer(response, 200, withoutMisnamedGauges(text), registry.contentType),
          (error: unknown) => answer(response, 500, `${messageOf(error)}\n`),
        );
        break;
      default:
        answer(response, 404, 'Try /healthz, /readyz or /metrics.\n');
    }
  });
  return {
    port: await startListening(server, address, 'serve health and metrics'),
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

/** prom-client has gauges whose names end as only a counter's may. With no type they keep their names, and pass promtool. */
function withoutMisnamedGauges(text: string): string {
  return text.replace(/^(# TYPE \w+_total) gauge$/gm, '$1 untyped');
}

function answer(
  response: ServerResponse,
  code: number,
  body: string,
  type = 'text/plain; charset=utf-8',
): void {
  response.writeHead(code, { 'content-type': type }).end(body);
}
