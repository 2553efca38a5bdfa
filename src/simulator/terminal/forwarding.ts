import { connect } from 'node:net';
import type { Connection } from 'ssh2';

const LOOPBACK = '127.0.0.1';

/** Serves a client's requests for TCP connections, but only to the ports on loopback that `allows` names. */
export function serveForwarding(client: Connection, allows: (port: number) => boolean): void {
  client.on('tcpip', (accept, reject, { destIP, destPort }) => {
    if (![LOOPBACK, 'localhost'].includes(destIP) || !allows(destPort)) {
      reject();
      return;
    }
    const socket = connect({ host: LOOPBACK, port: destPort, noDelay: true });
    const cut = (): void => void socket.destroy();
    client.setMaxListeners(0).once('close', cut);
    socket.once('close', () => client.off('close', cut)).once('error', reject);
    socket.once('connect', () => {
      const channel = accept();
      socket.off('error', reject).on('error', cut);
      socket.once('close', () => channel.end());
      channel.on('error', cut).once('close', cut);
      socket.pipe(channel).pipe(socket);
    });
  });
}
