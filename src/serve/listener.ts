/** Who may see what `serve` shows: the address, the Host header, the token and TLS. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { BlockList, isIP, isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import { InputError, messageOf } from '../io/errors.js';
import { startListening, type ListenAddress } from '../io/listen-address.js';
import { MIB, readText } from '../io/read-text.js';
import { readSecretLine } from '../io/secret-file.js';

const MIN_TOKEN_LENGTH = 16;
export const MAX_CONNECTIONS = 512;
const REQUEST_TIMEOUT_MS = 10_000;

export interface ListenOptions {
  readonly address: ListenAddress;
  readonly tokenFile?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  /** Names by which the server is reached, besides `localhost` and its own. */
  readonly allowedHosts?: readonly string[];
}

export interface Listener {
  readonly url: string;
  close(): void;
}

interface Answer {
  readonly code: number;
  readonly text: string;
  readonly headers?: Readonly<Record<string, string>>;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

/** `handle` gets only the GET and HEAD requests that have passed every check, and never `/healthz`. */
export async function listen(options: ListenOptions, handle: RequestListener): Promise<Listener> {
  const { host, port } = options.address;
  // Looked up once, so that the address that is judged is the one that is bound.
  const address = host === undefined ? undefined : await addressOf(host);
  const local = address !== undefined && LOOPBACK.check(address, isIPv6(address) ? 'ipv6' : 'ipv4');
  const token = await tokenOf(options, local);
  const names = new Set(['localhost', hostname(), host ?? [], options.allowedHosts ?? []].flat().map(nameIn));
  const server = await serverFor(options);
  server.maxConnections = MAX_CONNECTIONS;
  server.headersTimeout = server.requestTimeout = REQUEST_TIMEOUT_MS;
  server.on('request', (request, response) => {
    response.setHeader('x-content-type-options', 'nosniff').setHeader('cache-control', 'no-store');
    response
      .setHeader('referrer-policy', 'no-referrer')
      .setHeader('cross-origin-resource-policy', 'same-origin');
    const own = ownAnswer(request, names, token);
    if (!own) handle(request, response);
    else
      response
        .writeHead(own.code, { 'content-type': 'text/plain; charset=utf-8', ...own.headers })
        .end(`${own.text}\n`);
  });
  const bound = await startListening(server, { host: address, port }, 'serve the page');
  const shown = host !== undefined && isIPv6(host) ? `[${host}]` : (host ?? hostname());
  return {
    url: `${options.tlsCert === undefined ? 'http' : 'https'}://${shown}:${bound}/`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

async function addressOf(host: string): Promise<string> {
  try {
    return (await lookup(host)).address;
  } catch (error) {
    throw new InputError(`--listen names ${host}, which has no address: ${messageOf(error)}`);
  }
}

async function tokenOf({ tokenFile }: ListenOptions, local: boolean): Promise<Buffer | undefined> {
  const advice = 'make one with "openssl rand -hex 32"';
  if (tokenFile === undefined) {
    if (local) return undefined;
    throw new InputError(
      `an address other than loopback needs a token; ${advice}, and name its file with --token-file`,
    );
  }
  const token = await readSecretLine(tokenFile, 'the token');
  if (token.length < MIN_TOKEN_LENGTH || !/^[!-~]+$/.test(token))
    throw new InputError(
      `${tokenFile}: a token is at least ${MIN_TOKEN_LENGTH} ASCII characters with no blank; ${advice}`,
    );
  return hashOf(token);
}

async function serverFor({ tlsCert, tlsKey }: ListenOptions): Promise<Server> {
  if (tlsCert === undefined && tlsKey === undefined) return createServer();
  if (tlsCert === undefined || tlsKey === undefined)
    throw new InputError('--tls-cert and --tls-key go together');
  const [cert, key] = [await readText(tlsCert, MIB), await readText(tlsKey, MIB)];
  const wanted = `${tlsCert} and ${tlsKey} must be a certificate and its key, in PEM form with no passphrase`;
  // Node takes an empty one for none, and would then fail every handshake.
  if (cert.trim() === '' || key.trim() === '') throw new InputError(`${wanted}: one is empty`);
  try {
    return createTlsServer({ cert, key, handshakeTimeout: REQUEST_TIMEOUT_MS });
  } catch (error) {
    throw new InputError(`${wanted}: ${messageOf(error)}`);
  }
}

function ownAnswer(
  request: IncomingMessage,
  names: ReadonlySet<string>,
  token: Buffer | undefined,
): Answer | undefined {
  // A page elsewhere can point a name of its own at us. It cannot do that with an address.
  const name = nameIn(request.headers.host ?? '');
  if (name === '' || (isIP(name) === 0 && !names.has(name)))
    return { code: 421, text: 'This server does not go by that name. Add it with --allow-host.' };
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return { code: 405, text: 'Nothing can be changed here.', headers: { allow: 'GET, HEAD' } };
  if (request.url === '/healthz') return { code: 200, text: 'ok' };
  if (token === undefined || timingSafeEqual(token, hashOf(offeredToken(request)))) return undefined;
  return {
    code: 401,
    text: 'Send the token as "Authorization: Bearer TOKEN", or as the password with any user name.',
    headers: { 'www-authenticate': 'Basic realm="acmsctl serve: the token is the password"' },
  };
}

/** Without its port, its brackets or a final dot. */
function nameIn(host: string): string {
  const [, bracketed, plain] = /^(?:\[([^\]]+)\]|([^:]+?)\.?)(?::\d+)?$/.exec(host) ?? [];
  return (bracketed ?? plain ?? '').toLowerCase();
}

function offeredToken({ headers }: IncomingMessage): string {
  const [, scheme = '', value = ''] = /^(bearer|basic) +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
  return scheme.toLowerCase() === 'basic'
    ? Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : value;
}

function hashOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
