import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import ssh2, { type Algorithms, type AuthContext, type Connection, type ParsedKey } from 'ssh2';
import { TerminalChannel } from './channel.js';
import { serveForwarding } from './forwarding.js';
import { generateKeys, hostKey, parseKey, publicLine } from './keys.js';
import { BANNER } from './quirks.js';
import type { SessionOptions } from './session.js';

interface ServerOptions extends Pick<SessionOptions, 'username' | 'password' | 'quirks'> {
  /** A line of an `authorized_keys` file. */
  readonly authorizedKey?: string;
  /** Default: any free port. The address is always 127.0.0.1. */
  readonly port?: number;
  /** Added to every round trip, those of the handshake too. */
  readonly latencyMs?: number;
  /** Offers only what an old OpenVMS server does. */
  readonly legacyAlgorithms?: boolean;
  /** Whether it forwards to this port on loopback. Left out: forwarding is prohibited. */
  readonly forwards?: (port: number) => boolean;
}

export type TerminalOptions = ServerOptions & SessionOptions;

export interface Terminal {
  readonly port: number;
  /** As a node's `ssh.hostKey` pins it. */
  readonly hostKey: string;
  /** How many connections have been accepted so far. */
  readonly connections: number;
  readonly openConnections: number;
  /** How many passwords it has been sent, right or wrong. */
  readonly passwordsTried: number;
  /** Drops every connection and keeps listening, as a reboot would. */
  dropConnections(): void;
  close(): Promise<void>;
}

const LEGACY: Algorithms = {
  kex: ['diffie-hellman-group1-sha1'],
  serverHostKey: ['ssh-dss'],
  cipher: ['aes128-cbc', '3des-cbc'],
  hmac: ['hmac-sha1'],
};

/** Serves a node's DCL over SSH. Until someone connects, it costs one listening socket. */
export function startTerminal(options: TerminalOptions): Promise<Terminal> {
  const key = hostKey(options.legacyAlgorithms ?? false);
  return listen(key, options, (client, cut) => serveSessions(client, cut, options));
}

/** A server with a key of its own, which only forwards. */
export function startJumpHost(options: ServerOptions): Promise<Terminal> {
  return listen(parseKey(generateKeys().privateKey), options);
}

async function listen(
  key: ParsedKey,
  options: ServerOptions,
  welcome?: (client: Connection, cut: () => void) => void,
): Promise<Terminal> {
  let passwordsTried = 0;
  const sockets = new Set<Socket>();
  let connections = 0;
  const listener = createServer({ noDelay: true }, (socket) => {
    connections++;
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
    const cut = (): void => void socket.destroy();
    serve(socket, key, options, (client) => {
      client.on('error', cut);
      client.on('authentication', (context) => {
        if (context.method === 'password') passwordsTried++;
        if (authenticates(context, options)) context.accept();
        else context.reject(options.password === undefined ? ['publickey'] : ['publickey', 'password']);
      });
      if (options.forwards) serveForwarding(client, options.forwards);
      welcome?.(client, cut);
    });
  });
  listener.listen(options.port ?? 0, '127.0.0.1');
  await once(listener, 'listening');
  const address = listener.address();
  if (address === null || typeof address === 'string') throw new Error('The SSH server has no port.');

  const dropConnections = (): void => sockets.forEach((socket) => socket.destroy());
  return {
    port: address.port,
    hostKey: publicLine(key),
    get connections() {
      return connections;
    },
    get openConnections() {
      return sockets.size;
    },
    get passwordsTried() {
      return passwordsTried;
    },
    dropConnections,
    close: () =>
      new Promise((resolve) => {
        listener.close(() => resolve());
        dropConnections();
      }),
  };
}

function serve(
  socket: Socket,
  key: ParsedKey,
  options: ServerOptions,
  welcome: (client: Connection) => void,
): void {
  if (options.latencyMs) delayInput(socket, options.latencyMs);
  const config = {
    hostKeys: [{ key }],
    algorithms: options.legacyAlgorithms ? LEGACY : {},
    ...(options.quirks?.banner && { banner: BANNER }),
  };
  new ssh2.Server(config, welcome).injectSocket(socket);
}

/** Holds back all that arrives, in order, so that each answer comes one round trip after its request. */
function delayInput(socket: Socket, latencyMs: number): void {
  const push = socket.push.bind(socket);
  socket.push = (chunk: unknown) => {
    setTimeout(() => socket.destroyed || push(chunk), latencyMs);
    return true;
  };
}

function serveSessions(client: Connection, cut: () => void, options: TerminalOptions): void {
  client.on('session', (acceptSession) => {
    const session = acceptSession();
    let columns: number | undefined;
    let terminal: TerminalChannel | undefined;
    session.on('pty', (accept: (() => void) | undefined, _reject, { cols }) => {
      columns = cols;
      accept?.();
    });
    session.on('shell', (accept) => (terminal = new TerminalChannel(accept(), options, cut)).shell(columns));
    session.on('exec', (accept, _reject, { command }) =>
      (terminal = new TerminalChannel(accept(), options, cut)).exec(command),
    );
    session.on('close', () => terminal?.close());
  });
}

/** A fleet has one client key, so the last one is kept parsed. */
let lastAuthorized: { line: string; key: ParsedKey } | undefined;

function authenticates(context: AuthContext, { username, password, authorizedKey }: ServerOptions): boolean {
  if (context.username.toUpperCase() !== username.toUpperCase()) return false;
  if (context.method === 'password') return context.password === password;
  if (context.method !== 'publickey' || authorizedKey === undefined) return false;
  if (lastAuthorized?.line !== authorizedKey)
    lastAuthorized = { line: authorizedKey, key: parseKey(authorizedKey) };
  const { key } = lastAuthorized;
  if (!context.key.data.equals(key.getPublicSSH())) return false;
  // With no signature, the client only asks whether this key would do.
  if (!context.signature || !context.blob) return true;
  // ssh2 returns an Error, not false, for a signature that it cannot check.
  const verdict: unknown = key.verify(context.blob, context.signature, context.hashAlgo);
  return verdict === true;
}
