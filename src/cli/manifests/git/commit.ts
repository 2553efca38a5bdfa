/** Which commit a run's manifests are from, and whether they are exactly that commit's. */
import { readlinkSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { groupBy } from '../../../data/group-by.js';
import { decodeText } from '../../../io/read-text.js';
import { isRead } from '../../../manifests/files.js';
import type { Manifests } from '../../../manifests/load.js';
import { identityOf, type WalkedFolder } from '../../../manifests/provenance.js';
import { foldersUpFrom, isThere } from '../../../manifests/site.js';
import { GitError, checkoutAt, contentsOf, placeFor, treeOf, type Checkout, type TreeEntry } from './repository.js';

/** More than any system follows in one path. */
const MAX_LINKS = 64;

/**
 * The commit of the repository that holds the first config, with `-dirty` unless reading that commit would give
 * what was read. `ACMSCTL_COMMIT` stands in where manifests are piped or copied out of Git.
 */
export async function commitOf(manifests: Manifests, warn: (why: string) => void): Promise<string | undefined> {
  if (process.env.ACMSCTL_COMMIT) return process.env.ACMSCTL_COMMIT;
  const { files, folders } = manifests.provenance;
  const first = manifests.configs[0]?.locate([])?.file;
  const paths = [...files.filter(({ path }) => path === first), ...files].map(({ path }) => resolve(path));
  const start = paths.map(dirname).find(placeFor);
  if (start === undefined) return undefined;
  const reached = [...paths.map(dirname), ...folders.map(({ path }) => resolve(path))];

  let checkout: Checkout | undefined;
  try {
    checkout = await checkoutAround(start, [...new Set(reached)].map(identityOf));
    if (checkout === undefined) return undefined;
    return (await isExactly(checkout, manifests)) ? checkout.commit : `${checkout.commit}-dirty`;
  } catch (error) {
    if (!(error instanceof GitError)) throw error;
    warn(`${checkout ? 'the commit is recorded as dirty' : 'no commit is recorded'}, since Git could not be asked: ${error.message}`);
    return checkout && `${checkout.commit}-dirty`;
  }
}

function isWithin(top: string, path: string): boolean {
  return `${path}${sep}`.startsWith(join(top, sep));
}

/** From a submodule it goes outward, for as long as something that was read lies outside. */
async function checkoutAround(folder: string, reached: readonly string[]): Promise<Checkout | undefined> {
  const checkout = await checkoutAt(folder);
  if (checkout?.outer === undefined || reached.every((path) => isWithin(checkout.top, path))) return checkout;
  return checkoutAround(checkout.outer, reached);
}

function targetOf(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch {
    return undefined;
  }
}

/** Adds each link on the way to a path, by where it really is. */
function addLinks(path: string, links: Set<string>, seen: Set<string>, depth = 0): void {
  for (const step of foldersUpFrom(path)) {
    if (seen.has(step)) return;
    seen.add(step);
    const target = targetOf(step);
    if (target === undefined || depth > MAX_LINKS) continue;
    const folder = identityOf(dirname(step));
    links.add(join(folder, relative(dirname(step), step)));
    addLinks(resolve(folder, target), links, seen, depth + 1);
  }
}

async function isExactly({ top, commit }: Checkout, { provenance, files: manifests }: Manifests): Promise<boolean> {
  const { files, folders, absent, elsewhere } = provenance;
  const read = files.map(({ path, text }) => ({ path: identityOf(path), text }));
  const walked = new Map(folders.map((folder) => [identityOf(folder.path), folder]));
  if (elsewhere || [...walked.keys()].some((path) => !isWithin(top, path))) return false;
  const [passed, seen] = [new Set<string>(), new Set<string>()];
  for (const { path } of [...files, ...folders]) addLinks(path, passed, seen);
  const links = new Set([...passed].filter((link) => isWithin(top, link)));

  const readPaths = new Set(read.map(({ path }) => path));
  // Files that are named one by one may come from a wildcard, which says nothing of one that has gone.
  const besideNamed = new Set(manifests.map((path) => identityOf(dirname(path))).filter((each) => !walked.has(each)));
  const tree = new Map(await treeOf(top, commit));
  if (absent.some((path) => tree.has(path))) return false;
  // A submodule's entries join the map while it is gone through, and so get their turn.
  for (const [path, { type, id }] of tree) {
    const treated = treatment(path, walked);
    if (type === 'file' && treated === 'reads' && !readPaths.has(path)) return false;
    if (besideNamed.has(dirname(path)) && isRead(path) && !isThere(path)) return false;
    if (type === 'link' && treated !== 'skips') links.add(path);
    if (type !== 'submodule' || (treated === 'skips' && !read.some((file) => isWithin(path, file.path)))) continue;
    if (!isThere(join(path, '.git'))) return false;
    for (const [inner, entry] of await treeOf(path, id)) tree.set(inner, entry);
  }

  return holdsAll(tree, [
    ...read.map((file) => ({ ...file, type: 'file' as const })),
    ...[...links].map((path) => ({ path, text: targetOf(path), type: 'link' as const })),
  ]);
}

/** What the nearest folder that was walked would do with the path. */
function treatment(path: string, walked: ReadonlyMap<string, WalkedFolder>): ReturnType<WalkedFolder['treats']> {
  const folder = foldersUpFrom(dirname(path)).find((each) => walked.has(each));
  return (folder && walked.get(folder)?.treats(relative(folder, path).split(sep).join('/'))) || 'skips';
}

interface Found {
  readonly path: string;
  readonly type: TreeEntry['type'];
  readonly text: string | undefined;
}

/** Texts are compared as they are read, so the line endings that Git converts make no difference. */
async function holdsAll(tree: ReadonlyMap<string, TreeEntry>, found: readonly Found[]): Promise<boolean> {
  const pairs = found.flatMap(({ path, type, text }) => {
    const entry = tree.get(path);
    return entry?.type === type ? [{ ...entry, text }] : [];
  });
  if (pairs.length < found.length) return false;
  for (const [top, own] of groupBy(pairs, (pair) => pair.top)) {
    const contents = await contentsOf(top, own.map(({ id }) => id));
    const same = own.every(({ id, text }) => {
      const bytes = contents.get(id);
      return bytes !== undefined && decodeText(bytes, id, { lossy: true }) === text;
    });
    if (!same) return false;
  }
  return true;
}
