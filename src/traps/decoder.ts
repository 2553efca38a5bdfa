import { EventEmitter } from 'node:events';
import { createReceiver } from 'net-snmp';

const ignore = (): void => undefined;

/**
 * Whether a datagram is an SNMP v1 or v2c notification with this community. What it says is not looked at.
 * The library gets a stand-in for its socket: on a real one it would answer SNMPv3 discovery, from anyone.
 */
export function trapChecker(community: string): (datagram: Buffer) => boolean {
  const socket = Object.assign(new EventEmitter(), { bind: ignore, send: ignore });
  let accepted = false;
  createReceiver(
    { dgramModule: { createSocket: () => socket }, disableAuthorization: true, includeAuthentication: true },
    (error: unknown, notification: { readonly pdu: { readonly community?: string } } | undefined) => {
      accepted = !error && notification?.pdu.community === community;
    },
  );
  return (datagram) => {
    accepted = false;
    try {
      socket.emit('message', datagram, {});
    } catch {
      return false; // The library guards its parsing, but not the reply that it makes up.
    }
    return accepted;
  };
}
