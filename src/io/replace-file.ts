import { chmod, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { InputError, messageOf } from './errors.js';

/** Replaces the file whole, or leaves it as it was. `what` names its content in the error. */
export async function replaceFile(file: string, text: string | Uint8Array, what: string): Promise<void> {
  const target = await realpath(file).catch(() => file);
  const draft = `${target}.${process.pid}.tmp`;
  const old = await stat(file).catch(() => undefined);
  try {
    // A pipe or a device, such as /dev/null, is written to: a rename would put a plain file in its place.
    if (old?.isFile() === false) {
      await writeFile(file, text);
      return;
    }
    await writeFile(draft, text, { flush: true, mode: old?.mode });
    if (old) await chmod(draft, old.mode);
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new InputError(`${file}: ${what} cannot be saved: ${messageOf(error)}`);
  }
}
