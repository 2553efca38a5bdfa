/** Writes every generated file, or with --check, fails if one is out of date. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as crds from './generate/crds.js';
import * as commands from './generate/commands.js';
import * as limits from './generate/limits.js';
import * as resources from './generate/resources.js';
import * as editorSchema from './generate/editor-schema.js';
import * as kustomize from './generate/kustomize.js';

interface Generator {
  files(): Record<string, string> | Promise<Record<string, string>>;
}

/** In order: a later one may read what an earlier one wrote. */
const generators: Generator[] = [editorSchema, resources, commands, limits, crds, kustomize];

const check = process.argv.includes('--check');
for (const generator of generators) {
  for (const [name, content] of Object.entries(await generator.files())) {
    const path = join(import.meta.dirname, '..', name);
    if (existsSync(path) && readFileSync(path, 'utf8') === content) continue;
    if (check) {
      console.error(`${name} is out of date; run npm run generate`);
      process.exitCode = 1;
    } else {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      console.log(`wrote ${name}`);
    }
  }
}
