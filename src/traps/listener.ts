/** Listens for SNMP traps. A trap says only "look at me": its sender's address is used, and nothing in it. */
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIP, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { InputError, messageOf } from '../io/errors.js';
import type { ListenAddress } from '../io/listen-address.js';
import type { Log } from '../io/log.js';
import { readSecretLine } from '../io/secret-file.js';
import type { Clock } from '../runtime/clock.js';
import { SECOND } from '../text/duration.js';
import { Addresses, plainAddress, systemResolver, type Resolve } from './addresses.js';
import { trapChecker } from './decoder.js';
import { Hints, type HintOptions } from './hints.js';
import type { TrapResult } from './results.js';

export const TRAP_LIMITS = { bytes: 8192, perSecond: 1000, perSenderPerSecond: 50 } as const;
const PEERS_KEPT_MS = 10 * SECOND;
/** Starts a datagram that a peer passes on. No SNMP message starts so. */
const RELAYED = /^from (\S+)\n/;

export interface TrapSettings {
  readonly address: ListenAddress;
  readonly communityFile: string;
  /** A name for the addresses of all replicas. Each trap is passed on to them, since only one has its node. */
  readonly peers?: string;
}

interface TrapOptions extends TrapSettings, HintOptions {
  readonly log: Log;
  readonly onTrap?: (result: TrapResult) => void;
  readonly resolve?: Resolve;
}

export interface TrapListener {
  readonly port: number;
  close(): void;
}

export async function listenForTraps(options: TrapOptions): Promise<TrapListener> {
  const { clock, log, peers, resolve = systemResolver } = options;
  const isTrap = trapChecker(await readSecretLine(options.communityFile, 'the SNMP community'));
  const socket = await bind(options.address);
  const { port } = socket.address();
  const own = addressesOf(socket);
  const hints = new Hints(options, resolve);
  const peerAddresses = new Addresses(resolve, clock, PEERS_KEPT_MS);
  const mayRead = budget(clock);
  let closed = false;

  const receive = async (datagram: Buffer, source: string): Promise<TrapResult> => {
    if (datagram.length > TRAP_LIMITS.bytes || !mayRead(source)) return 'dropped';
    const [header = '', origin] = RELAYED.exec(datagram.toString('latin1', 0, 64)) ?? [];
    if (!isTrap(datagram.subarray(header.length))) return 'refused';
    const others =
      peers === undefined ? [] : (await peerAddresses.of(peers)).filter((peer) => !own.includes(peer));
    if (origin !== undefined && !(others.includes(source) && isIP(origin) !== 0)) return 'refused';
    for (const peer of origin === undefined && !closed ? others : [])
      socket.send(
        [Buffer.from(`from ${source}\n`), datagram],
        port,
        inFamilyOf(socket, peer),
        () => undefined,
      );
    return (await hints.from(origin ?? source)) ? 'accepted' : 'unknown_sender';
  };
  const complain = (error: unknown): void => log.warn('Cannot handle a trap.', { error: messageOf(error) });
  socket.on('error', complain).on('message', (datagram, { address }) => {
    const source = plainAddress(address);
    receive(datagram, source).then((result) => {
      if (result !== 'dropped') log.debug('A trap came.', { source, result });
      options.onTrap?.(result);
    }, complain);
  });
  return {
    port,
    close() {
      closed = true;
      hints.stop();
      socket.close();
    },
  };
}

/** With no host it takes both families, or IPv4 alone on a machine that has no IPv6. */
async function bind({ host, port }: ListenAddress): Promise<Socket> {
  const socket = createSocket(host === undefined || isIPv6(host) ? 'udp6' : 'udp4');
  try {
    await once(socket.bind(port, host), 'listening');
    return socket;
  } catch (error) {
    socket.close();
    if (host === undefined) return bind({ host: '0.0.0.0', port });
    throw new InputError(
      `cannot listen for traps on port ${port}: ${messageOf(error)}. Choose another --trap-listen address.`,
    );
  }
}

function addressesOf(socket: Socket): string[] {
  const { address } = socket.address();
  const everywhere = address === '::' || address === '0.0.0.0';
  const all = everywhere ? Object.values(networkInterfaces()).flatMap((each) => each ?? []) : [{ address }];
  return all.map((each) => plainAddress(each.address));
}

function inFamilyOf(socket: Socket, address: string): string {
  return socket.address().family === 'IPv6' && !isIPv6(address) ? `::ffff:${address}` : address;
}

/** One noisy sender must not use up what the others may send. */
function budget(clock: Clock): (source: string) => boolean {
  let second = { began: -Infinity, total: 0, bySource: new Map<string, number>() };
  return (source) => {
    if (clock.elapsed() - second.began >= SECOND)
      second = { began: clock.elapsed(), total: 0, bySource: new Map() };
    const used = second.bySource.get(source) ?? 0;
    if (second.total >= TRAP_LIMITS.perSecond || used >= TRAP_LIMITS.perSenderPerSecond) return false;
    second.total++;
    second.bySource.set(source, used + 1);
    return true;
  };
}
