/** Call and reply messages (RFC 5531, section 9) and AUTH_UNIX credentials (appendix A). */
import type { Reader, Writer } from '@stellar/js-xdr';
import { RpcError } from './errors.js';
import type { Procedure } from './idl/parse.js';
import { readCount, reading } from './xdr/decode.js';
import { encodeInto, newWriter } from './xdr/encode.js';
import { type Value, XdrError, type XdrType } from './xdr/types.js';

export const RPC_VERSION = 2;
const [CALL, REPLY] = [0, 1];
const [ACCEPTED, DENIED] = [0, 1];
const [RPC_MISMATCH, AUTH_ERROR] = [0, 1];
const [AUTH_NONE, AUTH_UNIX] = [0, 1];
const MAX_AUTH_BYTES = 400;
const MACHINE_NAME = { kind: 'string', fixed: false, size: 255 } as const;
const GROUPS = { kind: 'array', element: { kind: 'unsigned' }, fixed: false, size: 16 } as const;

/** In the order of their numbers. */
const ACCEPT_STATUSES = [
  'success',
  'programUnavailable',
  'programMismatch',
  'procedureUnavailable',
  'garbageArguments',
  'systemError',
] as const;

/** In the order of their numbers. */
const AUTH_STATUSES = [
  'AUTH_OK',
  'AUTH_BADCRED',
  'AUTH_REJECTEDCRED',
  'AUTH_BADVERF',
  'AUTH_REJECTEDVERF',
  'AUTH_TOOWEAK',
  'AUTH_INVALIDRESP',
  'AUTH_FAILED',
] as const;

export interface UnixCredential {
  readonly machine: string;
  readonly uid: number;
  readonly gid: number;
}

/** A reply other than a result. */
export type Refusal =
  | { readonly status: 'programUnavailable' | 'procedureUnavailable' | 'garbageArguments' | 'systemError' }
  | { readonly status: 'programMismatch' | 'rpcMismatch'; readonly low: number; readonly high: number }
  | { readonly status: 'authError'; readonly reason: (typeof AUTH_STATUSES)[number] };

export type Address = Pick<Procedure, 'program' | 'version' | 'number'>;

export interface CallMessage extends Address {
  readonly xid: number;
  readonly rpcVersion: number;
  /** Undefined for AUTH_NONE; `invalid` for another flavour or a broken body. */
  readonly credential: UnixCredential | 'invalid' | undefined;
  readonly body: Buffer;
}

function words(...values: number[]): Writer {
  const writer = newWriter();
  for (const value of values) writer.writeUInt32BE(value);
  return writer;
}

export function encodeCall(
  xid: number,
  procedure: Address & Pick<Procedure, 'argument'>,
  value: Value,
  credential?: UnixCredential,
): Buffer {
  const header = callHeader(procedure, credential);
  const writer = newWriter();
  writer.writeUInt32BE(xid);
  writer.write(header, header.length);
  encodeInto(writer, procedure.argument, value);
  return writer.finalize();
}

const headers = new WeakMap<Address, { credential: UnixCredential | undefined; bytes: Buffer }>();

/** All between the xid and the argument. A fleet mostly has one identity, so each procedure keeps its last header. */
function callHeader(address: Address, credential: UnixCredential | undefined): Buffer {
  const last = headers.get(address);
  if (last && isSameIdentity(last.credential, credential)) return last.bytes;
  const { program, version, number } = address;
  const body = credential ? encodeCredential(credential) : Buffer.alloc(0);
  const writer = words(
    CALL,
    RPC_VERSION,
    program,
    version,
    number,
    credential ? AUTH_UNIX : AUTH_NONE,
    body.length,
  );
  writer.write(body, body.length);
  writer.writeUInt32BE(AUTH_NONE);
  writer.writeUInt32BE(0);
  const bytes = writer.finalize();
  headers.set(address, { credential, bytes });
  return bytes;
}

function isSameIdentity(a: UnixCredential | undefined, b: UnixCredential | undefined): boolean {
  return a?.machine === b?.machine && a?.uid === b?.uid && a?.gid === b?.gid;
}

function encodeCredential({ machine, uid, gid }: UnixCredential): Buffer {
  const stamp = 0;
  const writer = words(stamp);
  encodeInto(writer, MACHINE_NAME, machine);
  for (const id of [uid, gid]) encodeInto(writer, GROUPS.element, id);
  encodeInto(writer, GROUPS, []);
  return writer.finalize();
}

/** Throws an XdrError if the message is not a call. */
export function decodeCall(message: Buffer): CallMessage {
  return reading(message, (reader) => {
    const xid = reader.readUInt32BE();
    if (reader.readUInt32BE() !== CALL) throw new XdrError('the message is not a call');
    const [rpcVersion, program] = [reader.readUInt32BE(), reader.readUInt32BE()];
    const [version, number] = [reader.readUInt32BE(), reader.readUInt32BE()];
    const credential = decodeCredential(readAuth(reader));
    readAuth(reader);
    return { xid, rpcVersion, program, version, number, credential, body: rest(message, reader) };
  });
}

function rest(message: Buffer, reader: Reader): Buffer {
  return message.subarray(message.length - reader.remainingBytes());
}

function readAuth(reader: Reader): { flavour: number; body: Buffer } {
  return { flavour: reader.readUInt32BE(), body: reader.read(readCount(reader, MAX_AUTH_BYTES)) };
}

function decodeCredential({ flavour, body }: { flavour: number; body: Buffer }): CallMessage['credential'] {
  if (flavour !== AUTH_UNIX) return flavour === AUTH_NONE ? undefined : 'invalid';
  try {
    return reading(body, (reader) => {
      reader.readUInt32BE();
      const machine = reader.read(readCount(reader, MACHINE_NAME.size)).toString('latin1');
      const [uid, gid] = [reader.readUInt32BE(), reader.readUInt32BE()];
      reader.read(4 * readCount(reader, GROUPS.size));
      return { machine, uid, gid };
    });
  } catch (error) {
    if (error instanceof XdrError) return 'invalid';
    throw error;
  }
}

function accepted(xid: number, status: (typeof ACCEPT_STATUSES)[number], ...more: number[]): Writer {
  return words(xid, REPLY, ACCEPTED, AUTH_NONE, 0, ACCEPT_STATUSES.indexOf(status), ...more);
}

export function encodeResult(xid: number, type: XdrType, value: Value): Buffer {
  const writer = accepted(xid, 'success');
  encodeInto(writer, type, value);
  return writer.finalize();
}

export function encodeRefusal(xid: number, refusal: Refusal): Buffer {
  switch (refusal.status) {
    case 'rpcMismatch':
      return words(xid, REPLY, DENIED, RPC_MISMATCH, refusal.low, refusal.high).finalize();
    case 'authError':
      return words(xid, REPLY, DENIED, AUTH_ERROR, AUTH_STATUSES.indexOf(refusal.reason)).finalize();
    case 'programMismatch':
      return accepted(xid, refusal.status, refusal.low, refusal.high).finalize();
    default:
      return accepted(xid, refusal.status).finalize();
  }
}

/** Returns the encoded result. Throws an RpcError for a refusal, and an XdrError for anything else. */
export function decodeReply(message: Buffer, xid: number, address: Address): Buffer {
  return reading(message, (reader) => {
    if (reader.readUInt32BE() !== xid) throw new XdrError('it answers another call');
    if (reader.readUInt32BE() !== REPLY) throw new XdrError('it is not a reply');
    const verdict = reader.readUInt32BE();
    if (verdict === DENIED) throw denial(reader);
    if (verdict !== ACCEPTED) throw new XdrError(`its status, ${verdict}, is unknown`);
    readAuth(reader);
    const status = ACCEPT_STATUSES[reader.readUInt32BE()];
    if (!status) throw new XdrError('its accept status is unknown');
    if (status !== 'success') throw new RpcError(status, explain(status, address, reader));
    return rest(message, reader);
  });
}

function range(reader: Reader): string {
  return `${reader.readUInt32BE()} to ${reader.readUInt32BE()}`;
}

function denial(reader: Reader): Error {
  const kind = reader.readUInt32BE();
  if (kind === RPC_MISMATCH) {
    return new RpcError('rpcMismatch', `the server speaks RPC ${range(reader)}, not ${RPC_VERSION}`);
  }
  if (kind !== AUTH_ERROR) return new XdrError('its reject status is unknown');
  const reason = reader.readUInt32BE();
  return new RpcError('authError', `the server refused the credentials (${AUTH_STATUSES[reason] ?? reason})`);
}

export function programName(program: number): string {
  return `program 0x${program.toString(16)}`;
}

function explain(
  status: Exclude<(typeof ACCEPT_STATUSES)[number], 'success'>,
  { program, version, number }: Address,
  reader: Reader,
): string {
  switch (status) {
    case 'programUnavailable':
      return `the server does not offer ${programName(program)}`;
    case 'programMismatch':
      return `the server offers versions ${range(reader)} of ${programName(program)}, not ${version}`;
    case 'procedureUnavailable':
      return `the server has no procedure ${number} in version ${version}`;
    case 'garbageArguments':
      return 'the server could not decode the arguments';
    case 'systemError':
      return 'the server failed while handling the call';
  }
}
