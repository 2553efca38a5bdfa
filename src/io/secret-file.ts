import { InputError } from './errors.js';
import { MIB, readText } from './read-text.js';

/** A token or the like, alone in its file. `what` names it in an error, which never shows it. */
export async function readSecretLine(file: string, what: string): Promise<string> {
  const secret = (await readText(file, MIB)).trim();
  if (secret === '') throw new InputError(`${file}: is empty; put ${what} in it`);
  if (secret.includes('\n')) throw new InputError(`${file}: has several lines; put only ${what} in it`);
  return secret;
}
