import { createRequire } from 'node:module';
import { InputError } from '../../io/errors.js';
import { decodeText, MIB, readText } from '../../io/read-text.js';
import { type Idl, IdlError, loadIdl } from '../../oncrpc/index.js';
import { AliasFile, NO_ALIASES } from './aliases.js';
import { Protocol } from './binding.js';

export const MAX_ALIAS_FILE_BYTES = MIB;

/** The one number of the real protocol that HP documents. It is only used to recognise a real manager. */
export const REAL_PROGRAM = 0x2000_0099;

export const COPY_THE_IDL =
  'copy ACMS$RM_EXAMPLES:ACMSMGMT_RPC.X from the node as text and give it with --idl, ' +
  'or set activeVia: ssh, which needs no IDL';

/** Without `idl`, the simulator's own, which no real manager answers to. Throws an InputError. */
export async function loadProtocol(files: { idl?: string; aliases?: string }): Promise<Protocol> {
  const aliasFile =
    files.aliases === undefined
      ? undefined
      : new AliasFile(await readText(files.aliases, MAX_ALIAS_FILE_BYTES), files.aliases);
  const aliases = aliasFile?.aliases ?? NO_ALIASES;
  const path = files.idl ?? createRequire(import.meta.url).resolve('#idl/simulator.x');
  const idl = readIdl(path, Object.fromEntries(aliases.defines));
  aliasFile?.checkAgainst(idl);
  return new Protocol(idl, aliases, files.idl === undefined);
}

function readIdl(path: string, defines: Record<string, number>): Idl {
  const decode = (bytes: Buffer, file: string): string => decodeText(bytes, file, { latin1Fallback: true });
  try {
    const idl = loadIdl(path, { defines, decode });
    if (idl.procedures.length > 0) return idl;
  } catch (error) {
    throw error instanceof IdlError ? new InputError(error.message) : error;
  }
  throw new InputError(`${path}: defines no RPC program; is it the whole of ACMSMGMT_RPC.X?`);
}
