/** Sends the nodes' traps, as SNMP v2c, from one socket. */
import { createSession, ObjectType, Version2c } from 'net-snmp';
import { LOOPBACK } from './loopback.js';

export interface TrapTarget {
  /** An IPv4 address on loopback. */
  readonly host: string;
  readonly port: number;
  readonly community: string;
}

export interface TrapSender {
  readonly send: (text: string) => void;
  /** Resolves once every trap has left. */
  close(): Promise<void>;
}

/** The subtree is documented. What is below it is made up. */
const SUBTREE = '1.3.6.1.4.1.36.2.18.48';
const TRAP = `${SUBTREE}.0.1`;
const TEXT = `${SUBTREE}.1.0`;

export function trapSender(
  { host, port, community }: TrapTarget,
  onError: (error: unknown) => void,
): TrapSender {
  const session = createSession(host, community, {
    trapPort: port,
    version: Version2c,
    sourceAddress: LOOPBACK,
  });
  session.on('error', onError);
  // One after another, so that they arrive in the order of their events.
  let sent = Promise.resolve();
  const sendNow = (text: string): Promise<void> =>
    new Promise((done) => {
      session.trap(
        TRAP,
        [{ oid: TEXT, type: ObjectType.OctetString, value: text }],
        (error: Error | null) => {
          if (error) onError(error);
          done();
        },
      );
    });
  return {
    send: (text) => {
      sent = sent.then(() => sendNow(text)).catch(onError);
    },
    async close() {
      await sent;
      session.close();
    },
  };
}
