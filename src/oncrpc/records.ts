/** Record marking: how RPC messages are framed on a byte stream (RFC 5531, section 11). */
import { RpcError } from './errors.js';

/** The default cap on one message, its fragment headers counted in. */
export const MAX_RECORD_BYTES = 4 * 1024 * 1024;

const HEADER_BYTES = 4;
const LAST_FRAGMENT = 0x8000_0000;

export function frame(message: Buffer, fragmentBytes = Infinity): Buffer {
  const fragments = Math.max(1, Math.ceil(message.length / fragmentBytes));
  const record = Buffer.allocUnsafe(message.length + HEADER_BYTES * fragments);
  for (let left = fragments, from = 0, to = 0; left > 0; left--) {
    const size = Math.min(fragmentBytes, message.length - from);
    to = record.writeUInt32BE(size + (left === 1 ? LAST_FRAGMENT : 0), to);
    to += message.copy(record, to, from, (from += size));
  }
  return record;
}

/** Puts messages together from the chunks of a stream. */
export class RecordReader {
  /** The message so far is the first `#length` bytes. */
  #message = Buffer.alloc(0);
  #length = 0;
  #announced = 0;
  #header = 0;
  #headerBytes = 0;
  #fragmentLeft = 0;

  constructor(private readonly maxBytes = MAX_RECORD_BYTES) {}

  /** Returns the messages that `chunk` completes. Throws as soon as a header announces too much. */
  push(chunk: Buffer): Buffer[] {
    const messages: Buffer[] = [];
    let at = 0;
    while (at < chunk.length) {
      if (this.#headerBytes < HEADER_BYTES) this.#takeHeaderByte(chunk.readUInt8(at++));
      if (this.#headerBytes < HEADER_BYTES) continue;
      const piece = chunk.subarray(at, at + this.#fragmentLeft);
      at += piece.length;
      this.#fragmentLeft -= piece.length;
      const ends = this.#fragmentLeft === 0 && this.#header >= LAST_FRAGMENT;
      if (ends && this.#length === 0) messages.push(piece);
      else {
        this.#append(piece);
        if (ends) messages.push(this.#message.subarray(0, this.#length));
      }
      if (this.#fragmentLeft === 0) this.#header = this.#headerBytes = 0;
      if (ends) this.#length = this.#announced = 0;
    }
    return messages;
  }

  #takeHeaderByte(byte: number): void {
    this.#header = this.#header * 256 + byte;
    if (++this.#headerBytes < HEADER_BYTES) return;
    this.#fragmentLeft = this.#header % LAST_FRAGMENT;
    this.#announced += HEADER_BYTES + this.#fragmentLeft;
    if (this.#announced > this.maxBytes) {
      throw new RpcError('oversized', `the message is larger than the limit of ${this.maxBytes} bytes`);
    }
  }

  /** Memory follows what has arrived, not what a header promises. */
  #append(piece: Buffer): void {
    const needed = this.#length + piece.length;
    if (this.#length === 0 || needed > this.#message.length) {
      const larger = Buffer.allocUnsafe(Math.min(2 * needed, this.maxBytes));
      this.#message.copy(larger, 0, 0, this.#length);
      this.#message = larger;
    }
    this.#length += piece.copy(this.#message, this.#length);
  }
}
