/** Runs the bundle in the current folder with these arguments, and saves the bytecode of all that ran. */
import { writeFileSync } from 'node:fs';
import { CACHE_FILE, runProgram } from '../src/cli/launcher/compiled.js';

const script = runProgram(process.cwd());
process.once('exit', () => writeFileSync(CACHE_FILE, script.createCachedData()));
