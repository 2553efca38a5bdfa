/** Records the surface of the version in package.json, which `npm test` then requires of every later commit. */
import { existsSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { readSources, RELEASES, surfaceOf } from './release/sources.js';

const sources = readSources();
const path = relative('.', join(RELEASES, `${String(sources.program.version())}.txt`));
if (existsSync(path)) {
  console.error(`${path} exists, and is never rewritten; raise the version in package.json first`);
  process.exitCode = 1;
} else {
  writeFileSync(path, surfaceOf(sources));
  console.log(`wrote ${path}`);
}
