/** Which commit a run's manifests are from. */
import { execFile } from 'node:child_process';
import { basename, dirname, resolve } from 'node:path';
import type { AcmsConfig } from '../../model/config.js';

/**
 * The commit of the repository that holds the first config, with `-dirty` if a manifest in it differs
 * from that commit. `ACMSCTL_COMMIT` stands in where manifests are piped or copied out of Git.
 */
export async function commitOf(
  files: readonly string[],
  configs: readonly AcmsConfig[],
): Promise<string | undefined> {
  if (process.env.ACMSCTL_COMMIT) return process.env.ACMSCTL_COMMIT;
  const first = configs[0]?.locate([])?.file ?? files[0];
  if (first === undefined || !files.includes(first) || first === '-') return undefined;
  const folder = dirname(resolve(first));
  const [head, ignored] = await Promise.all([
    git(folder, 'rev-parse', '--show-cdup', 'HEAD'),
    git(folder, 'check-ignore', '--', basename(first)),
  ]);
  const [up, commit] = head?.split('\n') ?? [];
  if (up === undefined || !commit || ignored) return undefined;

  const root = resolve(folder, up);
  const status = await git(
    root,
    '--no-optional-locks',
    'status',
    '--porcelain',
    '-z',
    '--no-renames',
    '--untracked-files=all',
  );
  const read = new Set(files.map((file) => resolve(file)));
  const folders = new Set([...read].map((file) => dirname(file)));
  const dirty = (status?.split('\0') ?? []).some((line) => {
    const path = resolve(root, line.slice(3));
    const deletedManifest =
      line.slice(0, 2).includes('D') && /\.(ya?ml|json)$/i.test(path) && folders.has(dirname(path));
    return read.has(path) || deletedManifest;
  });
  return dirty || status === undefined ? `${commit}-dirty` : commit;
}

/** Undefined if there is no Git, or no repository. */
function git(folder: string, ...args: string[]): Promise<string | undefined> {
  return new Promise((done) => {
    execFile('git', args, { cwd: folder, timeout: 10_000, maxBuffer: 2 ** 26 }, (error, stdout) =>
      done(error ? undefined : stdout),
    );
  });
}
