import { realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { InputError, messageOf } from './errors.js';

/** Replaces the file whole, or leaves it as it was. `what` names its content in the error. */
export async function replaceFile(file: string, text: string, what: string): Promise<void> {
  const target = await realpath(file).catch(() => file);
  const draft = `${target}.${process.pid}.tmp`;
  try {
    // A pipe or a device, such as /dev/null, is written to: a rename would put a plain file in its place.
    if ((await stat(file).catch(() => undefined))?.isFile() === false) {
      await writeFile(file, text);
      return;
    }
    await writeFile(draft, text, { flush: true });
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new InputError(`${file}: ${what} cannot be saved: ${messageOf(error)}`);
  }
}
