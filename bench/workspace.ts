/** What a scenario is given: the built programs, a scratch folder, and a way to have things stopped. */
import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundle } from '../scripts/bundle.js';
import { repositoryRoot } from '../test/cluster/harness/index.js';
import type { Figure } from './figure.js';

export interface Programs {
  readonly cli: string;
  /** probe/main.ts. */
  readonly probe: string;
}

export interface Workspace extends Programs {
  /** A path in the scratch folder that nothing else has. */
  readonly path: (name: string) => string;
  /** Writes a new file there, and returns its path. */
  readonly write: (name: string, text: string) => Promise<string>;
  /** Runs when the scenario ends, however it does; the latest first. */
  readonly defer: (stop: () => unknown) => void;
}

export type Scenario = (workspace: Workspace) => Promise<Figure[]>;

/** The CLI is built as `npm run build` does it, but in a folder that no other build replaces meanwhile. */
export async function buildPrograms(): Promise<Programs> {
  const folder = join(repositoryRoot, '.cache', `bench-${process.pid}`);
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const cli = await bundle(folder);
  const probe = join(folder, 'probe.js');
  await build({
    entryPoints: [join(import.meta.dirname, 'probe', 'main.ts')],
    outfile: probe,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
  });
  return { cli, probe };
}

export async function inWorkspace(programs: Programs, scenario: Scenario): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), 'acms-bench-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  process.once('exit', remove);
  const stops: (() => unknown)[] = [];
  let paths = 0;
  const path = (name: string): string => join(folder, `${++paths}-${name}`);
  try {
    return await scenario({
      ...programs,
      path,
      async write(name, text) {
        const file = path(name);
        await writeFile(file, text);
        return file;
      },
      defer: (stop) => stops.unshift(stop),
    });
  } finally {
    for (const stop of stops) await stop();
    process.off('exit', remove);
    remove();
  }
}
