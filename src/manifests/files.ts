/** The files that a `-f` path stands for. */
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../io/errors.js';
import { MANIFEST_LIMITS } from './limits.js';

const MANIFEST_NAME = /\.(ya?ml|json)$/i;

/** A file stands for itself, whatever its name. A folder is read recursively, but for hidden entries. */
export function manifestFiles(path: string): string[] {
  if (path === '-' || !attempt(path, () => statSync(path)).isDirectory()) return [path];
  const files: string[] = [];
  const visited = new Set<string>();
  const visit = (folder: string): void => {
    const real = attempt(folder, () => realpathSync(folder));
    if (visited.has(real)) return;
    visited.add(real);
    for (const name of attempt(folder, () => readdirSync(folder)).sort()) {
      if (name.startsWith('.') || name === 'node_modules') continue;
      const entry = join(folder, name);
      // A dangling link may have been a folder of manifests, so it is an error whatever its name.
      if (attempt(entry, () => statSync(entry)).isDirectory()) visit(entry);
      else if (MANIFEST_NAME.test(name)) files.push(entry);
      if (files.length > MANIFEST_LIMITS.files) {
        throw new InputError(`${path}: holds more than the limit of ${MANIFEST_LIMITS.files} files`);
      }
    }
  };
  visit(path);
  return files;
}

/** The same for two names of one file, so that overlapping paths read it once. */
export function identityOf(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    return file; // Standard input, or a pipe.
  }
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${messageOf(error)}`);
  }
}
