/**
 * Bundles the CLI. It starts fast because it is one file, whose parts are set up only when a command
 * imports them, and because its validators and its bytecode are compiled ahead.
 */
import { execFileSync } from 'node:child_process';
import { chmod, readFile, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import standalone from 'ajv/dist/standalone/index.js';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { PROGRAM_FILE } from '../src/cli/launcher/compiled.js';
import { documentAjv } from '../src/manifests/schema/compile.js';
import { KINDS } from '../src/manifests/schema/index.js';
import { API_VERSION } from '../src/model/node.js';

const ROOT = join(import.meta.dirname, '..');

/**
 * The libraries that nearly every command needs, and ES modules with a default export, which `require`
 * would wrap a second time. The rest are loaded from node_modules when they are needed.
 */
const BUNDLED = [
  '@stellar/js-xdr',
  'commander',
  'croner',
  'fastest-levenshtein',
  'js-yaml',
  'p-limit',
  'picocolors',
  'yocto-queue',
];

/** Validating these runs the code that most commands begin with. */
const WARM_UP = `
apiVersion: ${API_VERSION}
kind: AcmsNode
metadata:
  name: sample
  labels: { env: prod }
spec:
  host: sample.invalid # Never contacted.
---
apiVersion: ${API_VERSION}
kind: AcmsConfig
metadata:
  name: sample
spec:
  nodeSelector:
    matchLabels: { env: "prod" }
  scope: active
  prune: [traps]
  interfaces: { snmp: enabled }
  parameters: { max_logins: 30, security_audit_level: F }
  collections:
    - { entity: '*', class: error, state: enabled }
  traps:
    - { entity: acc, parameter: exists, min: 1 }
  errorFilters:
    - code: 664
`;

const precompiledValidators: Plugin = {
  name: 'precompiled-validators',
  setup(bundler) {
    bundler.onLoad({ filter: /manifests[\\/]schema[\\/]validators\.ts$/ }, () => {
      const ajv = documentAjv({ code: { source: true, esm: true }, messages: false });
      return { contents: standalone.default(ajv, Object.fromEntries(KINDS.map((kind) => [kind, kind]))) };
    });
  },
};

const otherLibraries: Plugin = {
  name: 'other-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: /^[@a-z]/ }, ({ path }) =>
      BUNDLED.includes(path) ? undefined : { path, external: true },
    );
  },
};

/** `folder` must lie inside the package, where its dependencies are found. Returns the program's path. */
export async function bundle(folder: string): Promise<string> {
  const launcher = join(folder, 'acmsctl.js');
  const shared: BuildOptions = {
    absWorkingDir: ROOT,
    bundle: true,
    platform: 'node',
    target: 'node20.20',
    logLevel: 'warning',
  };
  await rm(folder, { recursive: true, force: true });
  await build({ ...shared, entryPoints: ['src/cli/launcher/launch.ts'], outfile: launcher, format: 'esm' });
  await build({
    ...shared,
    entryPoints: ['src/cli/main.ts'],
    outfile: join(folder, PROGRAM_FILE),
    format: 'cjs',
    // Cached bytecode cannot call import(), and has no import.meta.
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__filename' },
    minifyWhitespace: true,
    lineLimit: 120,
    plugins: [precompiledValidators, otherLibraries],
  });
  await chmod(launcher, 0o755);
  await writeFile(join(folder, 'LICENSES.txt'), (await Promise.all(BUNDLED.map(licenceOf))).join('\n\n'));
  execFileSync(
    process.execPath,
    ['--import=tsx', join(import.meta.dirname, 'code-cache.ts'), 'validate', '--filename=-'],
    { cwd: folder, input: WARM_UP, env: {} },
  );
  return launcher;
}

async function licenceOf(library: string): Promise<string> {
  const folder = join(ROOT, 'node_modules', library);
  const file = (await readdir(folder)).find((name) => /^licen[cs]e/i.test(name));
  if (file === undefined) throw new Error(`${library} has no licence to ship beside its code`);
  return `${PROGRAM_FILE} includes ${library}:\n\n${await readFile(join(folder, file), 'utf8')}`;
}
