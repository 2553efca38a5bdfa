/** The files beside and below each kustomization, of which one may have been left out of `resources` by mistake. */
import { dirname, join } from 'node:path';
import { NEVER_OURS, entriesOrNothing, statOrNothing, tooManyEntries } from '../files.js';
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
  // Subfolders join the list while it is gone through.
  const folders = [...kustomizations.keys()].map(dirname);
  for (const folder of folders) {
    if (seen.has(identityOf(folder))) continue;
    seen.add(identityOf(folder));
    provenance.consulted(folder);
    await ignored.enter(folder);
    for (const { name } of entriesOrNothing(folder)) {
      const path = join(folder, name);
      const stats = name.startsWith('.') || NEVER_OURS.test(name) ? undefined : statOrNothing(path);
      if (!stats || ignored.has(path, stats.isDirectory())) continue;
      if (stats.isDirectory()) folders.push(path);
      else if (stats.isFile()) files.push(path);
    }
    if (files.length + folders.length > MANIFEST_LIMITS.entries) throw tooManyEntries(root);
  }
  return files;
}
