/** Where the surface is declared. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { load, loadAll } from 'js-yaml';
import { createProgram } from '../../src/cli/program.js';
import { processTerminal } from '../../src/cli/terminal/terminal.js';
import { dataOf } from '../../src/data/parsed.js';
import { commandItems } from './commands.js';
import { chartItems, resourceItems } from './fields.js';
import { surfaceText } from './surface.js';

const ROOT = join(import.meta.dirname, '..', '..');

/** Holds the surface of each release, in a file named for its version. */
export const RELEASES = join(ROOT, 'test', 'release', 'fixtures');

interface Sources {
  readonly program: Command;
  readonly definitions: readonly unknown[];
  readonly values: unknown;
  readonly valuesSchema: unknown;
}

export function readSources(): Sources {
  const read = (path: string): string => readFileSync(join(ROOT, path), 'utf8');
  return {
    program: createProgram(processTerminal()),
    definitions: readdirSync(join(ROOT, 'crds'))
      .sort()
      .flatMap((file) => loadAll(read(`crds/${file}`)))
      .filter((document) => dataOf(document).kind === 'CustomResourceDefinition'),
    values: load(read('charts/acms-operator/values.yaml')),
    valuesSchema: JSON.parse(read('charts/acms-operator/values.schema.json')),
  };
}

export function surfaceOf({ program, definitions, values, valuesSchema }: Sources): string {
  return surfaceText([
    ...commandItems(program),
    ...definitions.flatMap(resourceItems),
    ...chartItems(values, valuesSchema),
  ]);
}
