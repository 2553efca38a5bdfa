/** The file that `import` saves its configs in. */
import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { createFiles } from '../../importer/site/create.js';
import { InputError } from '../../io/errors.js';
import { replaceFile } from '../../io/replace-file.js';
import { loadManifests } from '../../manifests/load.js';
import { identityOf } from '../../manifests/provenance.js';
import type { AcmsConfig } from '../../model/config.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import type { Fleet } from '../manifests/load.js';

/** In the last folder that the site's manifests are read from, if any is one. */
export function fileInSite(paths: readonly string[], name: string): string | undefined {
  const folder = paths.findLast((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory());
  return folder === undefined ? undefined : join(folder, `${name}.yaml`);
}

function hasContent(file: string): boolean {
  return (statSync(file, { throwIfNoEntry: false })?.size ?? 0) > 0;
}

export function requireFree(file: string, replace: boolean): void {
  if (hasContent(file) && !replace)
    throw new InputError(
      `${file} is already there; add --replace, choose another --name, or print with --out -`,
    );
}

/** The configs that stay. It throws if replacing the file would lose a node, or what a node that is not read must have. */
export async function configsBeside(
  file: string,
  fleet: Fleet,
  read: readonly AcmsNode[],
): Promise<AcmsConfig[]> {
  if (!hasContent(file)) return [...fleet.configs];
  const identity = identityOf(file);
  const stays = new Set(
    fleet.configs.filter(({ locate }) => identityOf(locate([])?.file ?? '') !== identity),
  );
  const isRead = new Set(read);
  const dropped = fleet.allNodes.find(
    (node) => !isRead.has(node) && fleet.desired(node).configs.some((config) => !stays.has(config)),
  );
  if ((await loadManifests([file])).nodes.length > 0)
    throw new InputError(`${file} holds AcmsNodes, which would be lost; choose another --name`);
  if (dropped)
    throw new InputError(
      `${file} also has the settings of ${displayName(dropped)}, which is not read; choose another --name`,
    );
  return [...stays];
}

/** An empty file is no loss: the shell makes one for `import > FILE`. */
export async function saveImport(file: string, yaml: string, replace: boolean): Promise<void> {
  requireFree(file, replace);
  if (statSync(file, { throwIfNoEntry: false })) await replaceFile(file, yaml, 'the import');
  else createFiles(dirname(file), [{ path: basename(file), text: yaml }]);
}
