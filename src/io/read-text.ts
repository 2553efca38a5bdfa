/** The one place where users' files become text. */
import { createReadStream } from 'node:fs';
import { InputError, messageOf } from './errors.js';

export const MIB = 1024 * 1024;

/**
 * Reads a file, or standard input for `-`, as `decodeText` does. Stops reading at `maxBytes`, so an
 * endless pipe is refused as quickly as a huge file.
 */
export async function readText(file: string, maxBytes: number, options: DecodeOptions = {}): Promise<string> {
  const name = file === '-' ? 'standard input' : file;
  const stream: AsyncIterable<Buffer> = file === '-' ? process.stdin : createReadStream(file);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      size += chunk.length;
      if (size > maxBytes) break;
      chunks.push(chunk);
    }
  } catch (error) {
    throw new InputError(`${name}: cannot be read: ${messageOf(error)}`);
  }
  if (size > maxBytes) throw new InputError(`${name}: larger than the limit of ${maxBytes / MIB} MiB`);
  return decodeText(Buffer.concat(chunks), name, options);
}

export interface DecodeOptions {
  /** Read what is not UTF-8 as Latin-1, which is close to what OpenVMS writes, rather than refuse it. */
  readonly latin1Fallback?: boolean;
  /** Put U+FFFD in place of what cannot be decoded. */
  readonly lossy?: boolean;
}

/** UTF-8 or UTF-16, with or without a byte-order mark. Lines end in `\n`, and a closing Ctrl-Z is dropped. */
export function decodeText(bytes: Buffer, name: string, options: DecodeOptions = {}): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: !options.lossy }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8' || !options.latin1Fallback) {
      const lossy = new TextDecoder(encoding).decode(bytes);
      const line = lossy.slice(0, lossy.indexOf('\uFFFD')).split('\n').length;
      throw new InputError(`${name}:${line}: not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
    }
    text = bytes.toString('latin1');
  }
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/\r\r?\n|\r/g, '\n');
}

export function encodingOf([first, second, third, fourth]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0))
    return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth))
    return 'utf-16be';
  return 'utf-8';
}
