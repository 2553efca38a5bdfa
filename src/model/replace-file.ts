import { rename, rm, writeFile } from 'node:fs/promises';
import { InputError, messageOf } from './errors.js';

/** Replaces the file whole, or leaves it as it was. `what` names its content in the error. */
export async function replaceFile(file: string, text: string, what: string): Promise<void> {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    await writeFile(draft, text, { flush: true });
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new InputError(`${file}: ${what} cannot be saved: ${messageOf(error)}`);
  }
}
