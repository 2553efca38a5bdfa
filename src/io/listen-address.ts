import { once } from 'node:events';
import type { Server } from 'node:net';
import { InputError, messageOf } from './errors.js';

/** Where a server of ours listens. */
export interface ListenAddress {
  /** Undefined listens on every address. */
  readonly host: string | undefined;
  readonly port: number;
}

/** The port, which the system chooses if 0 was asked for. `what` ends "cannot ..." in the error. */
export async function startListening(server: Server, address: ListenAddress, what: string): Promise<number> {
  try {
    await once(server.listen({ ...address }), 'listening');
  } catch (error) {
    throw new InputError(`cannot ${what}: ${messageOf(error)}. Choose another --listen address.`, {
      cause: error,
    });
  }
  const bound = server.address();
  return typeof bound === 'object' && bound ? bound.port : address.port;
}
