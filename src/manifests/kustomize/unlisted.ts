/** The files beside and below each kustomization, of which one may have been left out of `resources` by mistake. */
import { dirname, join } from 'node:path';
import { NEVER_OURS, entriesOrNothing, isRead, statOrNothing, tooManyEntries } from '../files.js';
import { Ignored } from '../ignore.js';
import { MANIFEST_LIMITS } from '../limits.js';
import { identityOf, type Provenance } from '../provenance.js';
import type { Sources } from './sources.js';

/** `root` is the folder that is built. `reserved` are the paths of secrets, the journal and the like. */
export async function filesAround(
  root: string,
  { kustomizations }: Sources,
  reserved: readonly string[],
  provenance: Provenance,
): Promise<string[]> {
  const ignored = new Ignored(provenance);
  await ignored.inherit(root);
  const seen = new Set(reserved.map(identityOf));
  const files: string[] = [];
  const hidden: string[] = [];
  // Subfolders join the list while it is gone through.
  const folders = [...kustomizations.keys()].map(dirname);
  for (const folder of folders) {
    if (seen.has(identityOf(folder))) continue;
    seen.add(identityOf(folder));
    provenance.consulted(folder);
    await ignored.enter(folder);
    for (const { name } of entriesOrNothing(folder)) {
      const path = join(folder, name);
      const stats = NEVER_OURS.test(name) ? undefined : statOrNothing(path);
      if (!stats || ignored.has(path, stats.isDirectory())) continue;
      if (stats.isDirectory()) (name.startsWith('.') ? hidden : folders).push(path);
      else if (stats.isFile()) files.push(path);
    }
    if (files.length + folders.length > MANIFEST_LIMITS.entries) throw tooManyEntries(root);
  }
  return [...files, ...manifestsIn(hidden, seen, ignored)];
}

/** A hidden folder is mostly another program's, so only a manifest's name counts there, and its size stops nothing. */
function manifestsIn(folders: string[], seen: Set<string>, ignored: Ignored): string[] {
  const files: string[] = [];
  let entries = 0;
  for (const folder of folders) {
    if (entries > MANIFEST_LIMITS.entries || seen.has(identityOf(folder))) continue;
    seen.add(identityOf(folder));
    for (const entry of entriesOrNothing(folder)) {
      const path = join(folder, entry.name);
      entries++;
      if (NEVER_OURS.test(entry.name) || ignored.has(path, entry.isDirectory())) continue;
      if (entry.isDirectory()) folders.push(path);
      else if (isRead(path) && statOrNothing(path)?.isFile()) files.push(path);
    }
  }
  return files;
}
