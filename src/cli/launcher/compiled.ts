/** The bundled program, with the bytecode that the build saved for it. Node 20 has no such cache of its own. */
import { Script } from 'node:vm';

// An import of these would load all that they can export, streams included, before the program starts.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');

export const PROGRAM_FILE = 'program.cjs';
/** Another Node, or another kind of machine, finds no cache and compiles the source. */
export const CACHE_FILE = `program.${process.platform}-${process.arch}-${process.versions.v8}.cache`;

/** Starts the program that is bundled in `folder`, as a CommonJS module. */
export function runProgram(folder: string): Script {
  const [filename, cache] = [`${folder}/${PROGRAM_FILE}`, `${folder}/${CACHE_FILE}`];
  const script = new Script(`(function (require, __filename) {${readFileSync(filename, 'utf8')}\n})`, {
    filename,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  const start: unknown = script.runInThisContext();
  if (typeof start === 'function') Reflect.apply(start, undefined, [createRequire(filename), filename]);
  return script;
}
