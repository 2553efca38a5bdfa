/** What we ask of Git. Only commits are read: the index and `git status` can be told to overlook a change. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { codeOf, messageOf } from '../../../io/errors.js';
import { MANIFEST_LIMITS } from '../../../manifests/limits.js';
import { identityOf } from '../../../manifests/provenance.js';
import { foldersUpFrom, isThere } from '../../../manifests/site.js';

const TIMEOUT_MS = 30_000;

/** Git ran into something, or could not be run. The message is its reason. */
export class GitError extends Error {}

export interface TreeEntry {
  readonly type: 'file' | 'link' | 'submodule';
  readonly id: string;
  /** The work tree of the repository that has the object. */
  readonly top: string;
}

/** They name one repository, by paths that start from our own working folder. Git sets them for its hooks. */
const LOCATING = /^GIT_(DIR|WORK_TREE|COMMON_DIR|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES)$/;

/** Where Git must run to find the folder's repository, if it may be in one. Its own `.git` comes before `GIT_DIR`. */
export function placeFor(folder: string): { cwd: string; env: NodeJS.ProcessEnv } | undefined {
  const { GIT_DIR, GIT_WORK_TREE } = process.env;
  const upward = foldersUpFrom(identityOf(folder));
  // A .git further out than the work tree that was named is another repository's.
  const top = GIT_DIR && GIT_WORK_TREE ? upward.indexOf(identityOf(GIT_WORK_TREE)) : -1;
  if ((top === -1 ? upward : upward.slice(0, top)).some((each) => isThere(join(each, '.git')))) {
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !LOCATING.test(name)));
    return { cwd: folder, env };
  }
  return GIT_DIR ? { cwd: '.', env: process.env } : undefined;
}

function git(folder: string, args: readonly string[], input = ''): Promise<Buffer> {
  const { cwd, env } = placeFor(folder) ?? { cwd: folder, env: process.env };
  const options = {
    cwd,
    env: { ...env, LC_ALL: 'C', GIT_NO_REPLACE_OBJECTS: '1' },
    timeout: TIMEOUT_MS,
    maxBuffer: 4 * MANIFEST_LIMITS.totalBytes,
    encoding: 'buffer',
  } as const;
  return new Promise((done, fail) => {
    const child = execFile('git', args, options, (error, stdout, stderr) => {
      const said = stderr.toString().replace(/^fatal: /, '').replace(/\s+/g, ' ').trim();
      if (!error) done(stdout);
      else fail(new GitError(codeOf(error) === 'ENOENT' ? 'git is not on the PATH' : said || messageOf(error)));
    });
    // Git may exit without reading, and then says why itself.
    child.stdin?.on('error', () => undefined).end(input);
  });
}

export interface Checkout {
  readonly top: string;
  readonly commit: string;
  /** The top of the repository that has this one as a submodule. */
  readonly outer: string | undefined;
}

/** Undefined if the folder is in no repository, or in one without a commit yet. */
export async function checkoutAt(folder: string): Promise<Checkout | undefined> {
  try {
    const answer = await git(folder, ['rev-parse', 'HEAD', '--show-toplevel', '--show-superproject-working-tree']);
    const [commit = '', top = '', outer] = answer.toString().split('\n');
    return { commit, top, outer: outer || undefined };
  } catch (error) {
    if (/^(not a git repository \(or any|ambiguous argument 'HEAD')/.test(messageOf(error))) return undefined;
    throw error;
  }
}

/** All that a commit holds, by the path that each has when it is checked out at `top`. */
export async function treeOf(top: string, commit: string): Promise<[string, TreeEntry][]> {
  const listing = await git(top, ['ls-tree', '-r', '-z', '--full-tree', commit]);
  return [...listing.toString().matchAll(/(\d+) \w+ (\w+)\t([^\0]+)\0/g)].map(([, mode, id = '', path = '']) => [
    join(top, path),
    { type: mode === '160000' ? 'submodule' : mode === '120000' ? 'link' : 'file', id, top },
  ]);
}

/** By id. One that the repository lacks is left out. */
export async function contentsOf(top: string, ids: readonly string[]): Promise<Map<string, Buffer>> {
  const output = await git(top, ['cat-file', '--batch'], [...new Set(ids)].map((id) => `${id}\n`).join(''));
  const contents = new Map<string, Buffer>();
  for (let at = 0, end = output.indexOf('\n'); end !== -1; end = output.indexOf('\n', at)) {
    const [id = '', , size] = output.toString('latin1', at, end).split(' ');
    at = end + 1;
    if (size === undefined) continue;
    contents.set(id, output.subarray(at, at + Number(size)));
    at += Number(size) + 1;
  }
  return contents;
}
