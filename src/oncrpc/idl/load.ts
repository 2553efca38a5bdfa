import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Idl, parseIdl } from './parse.js';
import { MAX_IDL_SIZE, type PreprocessOptions, type Source } from './preprocess.js';
import { IdlError, type Place } from './tokens.js';

export interface LoadOptions extends Pick<PreprocessOptions, 'defines'> {
  /** Turns a file's bytes into text; UTF-8 by default. */
  readonly decode?: (bytes: Buffer, file: string) => string;
}

/** Reads an IDL and the files that it includes. Throws an IdlError. */
export function loadIdl(path: string, { defines, decode = String }: LoadOptions = {}): Idl {
  const read = (file: string, from: Place): Source => {
    try {
      const stats = statSync(file);
      if (!stats.isFile()) throw new Error('it is not a file');
      if (stats.size > MAX_IDL_SIZE) throw new Error(`it is larger than ${MAX_IDL_SIZE} bytes`);
      return { file, text: decode(readFileSync(file), file) };
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      const missing = 'code' in error && error.code === 'ENOENT';
      throw new IdlError(from, `cannot read ${file}: ${missing ? 'there is no such file' : error.message}`);
    }
  };
  const include = (name: string, from: Place): Source => read(join(dirname(from.file), name), from);
  return parseIdl(read(path, { file: path, line: 1 }).text, path, { defines, include });
}
