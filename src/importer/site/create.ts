/** Makes several new files, or none. */
import { lstatSync, mkdirSync, openSync, closeSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError, messageOf } from '../../io/errors.js';

export interface NewFile {
  readonly path: string;
  readonly text: string;
  /** Only its owner may read it. */
  readonly isSecret?: boolean;
}

function exists(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch {
    return false;
  }
}

/** No file is replaced. After a failure, what was made is removed again. */
export function createFiles(folder: string, files: readonly NewFile[]): void {
  const inTheWay = files.map(({ path }) => join(folder, path)).filter(exists);
  if (inTheWay.length > 0) {
    throw new InputError(
      `nothing was written, since it would replace ${inTheWay.join(', ')}; name a new folder, or move what is there`,
    );
  }
  const undo: (() => void)[] = [];
  const makeFolder = (path: string): void => {
    if (exists(path) || dirname(path) === path) return;
    makeFolder(dirname(path));
    mkdirSync(path);
    undo.push(() => rmdirSync(path));
  };
  for (const { path, text, isSecret } of files) {
    const file = join(folder, path);
    try {
      makeFolder(dirname(file));
      const descriptor = openSync(file, 'wx', isSecret ? 0o600 : 0o666);
      undo.push(() => rmSync(file));
      try {
        writeFileSync(descriptor, text);
      } finally {
        closeSync(descriptor);
      }
    } catch (error) {
      for (const step of undo.reverse()) step();
      throw new InputError(`${file}: cannot be written, so nothing was: ${messageOf(error)}`);
    }
  }
}
