/** Bundles the CLI. One file to load, and validators compiled ahead, are most of why it starts fast. */
import { chmod, rm } from 'node:fs/promises';
import { join } from 'node:path';
import standalone from 'ajv/dist/standalone/index.js';
import { build, type Plugin } from 'esbuild';
import { documentAjv } from '../src/manifests/schema/compile.js';
import { KINDS } from '../src/manifests/schema/index.js';

const ROOT = join(import.meta.dirname, '..');

const precompiledValidators: Plugin = {
  name: 'precompiled-validators',
  setup(bundler) {
    bundler.onLoad({ filter: /manifests[\\/]schema[\\/]validators\.ts$/ }, () => {
      const ajv = documentAjv({ code: { source: true, esm: true }, messages: false });
      return { contents: standalone.default(ajv, Object.fromEntries(KINDS.map((kind) => [kind, kind]))) };
    });
  },
};

/** `folder` must lie inside the package, where its dependencies are found. Returns the program's path. */
export async function bundle(folder: string): Promise<string> {
  await rm(folder, { recursive: true, force: true });
  await build({
    absWorkingDir: ROOT,
    entryPoints: { acmsctl: 'src/cli/main.ts' },
    outdir: folder,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.20',
    packages: 'external',
    plugins: [precompiledValidators],
    logLevel: 'warning',
  });
  const program = join(folder, 'acmsctl.js');
  await chmod(program, 0o755);
  return program;
}
