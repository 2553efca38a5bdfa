/** The file that `import` saves its configs in. */
import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { dataOf, listOf, textOf } from '../../data/parsed.js';
import type { Reading } from '../../importer/live.js';
import { createFiles } from '../../importer/site/create.js';
import { InputError } from '../../io/errors.js';
import { readText } from '../../io/read-text.js';
import { replaceFile } from '../../io/replace-file.js';
import { MANIFEST_LIMITS } from '../../manifests/limits.js';
import { loadManifests } from '../../manifests/load.js';
import { identityOf } from '../../manifests/provenance.js';
import { yamlDocuments } from '../../manifests/yaml/documents.js';
import { TABLES } from '../../model/catalogue/index.js';
import type { AcmsConfig, Mode } from '../../model/config.js';
import { displayName, type AcmsNode } from '../../model/node.js';
import { matches } from '../../model/selector.js';
import { MANAGER_TABLES, TABLE_NAMES, type Target } from '../../model/table.js';
import { allTargets } from '../../reconcile/observe.js';
import { someOf } from '../../text/words.js';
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

/** The configs that an import into `file` would replace. It throws if the file holds anything else. */
export async function configsIn(file: string): Promise<readonly AcmsConfig[]> {
  if (!hasContent(file)) return [];
  for (const document of yamlDocuments(await readText(file, MANIFEST_LIMITS.fileBytes), file)) {
    const kinds = 'problem' in document ? [undefined] : kindsIn(document.value);
    for (const kind of kinds.filter((each) => each !== 'AcmsConfig')) {
      const what = kind === undefined ? 'something other than AcmsConfigs' : `${kind}s`;
      throw new InputError(`${file} holds ${what}, which would be lost; choose another --name or --out`);
    }
  }
  return (await loadManifests([file])).configs;
}

function kindsIn(value: unknown): (string | undefined)[] {
  if (value === null || value === undefined) return [];
  const { kind, items } = dataOf(value);
  return textOf(kind)?.endsWith('List') ? listOf(items).flatMap(kindsIn) : [textOf(kind)];
}

/** The configs that stay. It throws if replacing the file would lose what a node that is not read must have. */
export function configsBeside(file: string, fleet: Fleet, read: readonly AcmsNode[]): AcmsConfig[] {
  if (!hasContent(file)) return [...fleet.configs];
  const identity = identityOf(file);
  const stays = new Set(
    fleet.configs.filter(({ locate }) => identityOf(locate([])?.file ?? '') !== identity),
  );
  const isRead = new Set(read);
  const dropped = fleet.allNodes.find(
    (node) => !isRead.has(node) && fleet.desired(node).configs.some((config) => !stays.has(config)),
  );
  if (dropped)
    throw new InputError(
      `${file} also has the settings of ${displayName(dropped)}, which is not read; choose another --name`,
    );
  return [...stays];
}

/** Throws unless each table that the `replaced` configs declare for a node was read there. */
export function requireReadAgain(
  file: string,
  replaced: readonly AcmsConfig[],
  readings: readonly Reading[],
): void {
  for (const target of allTargets(TABLE_NAMES)) {
    const declaring = replaced.filter((config) => declares(config, target));
    for (const { node, observed } of readings) {
      const read = observed.get(target);
      const selects = ({ namespace, selector }: AcmsConfig): boolean =>
        namespace === node.namespace && matches(selector, node);
      if (read.kind === 'read' || !declaring.some(selects)) continue;
      const isManagers = MANAGER_TABLES.some((table) => table === target.table);
      const why = observed.has(target)
        ? `could not be read: ${read.reason}`
        : `this import leaves out; ${isManagers ? 'give --scope' : 'add --system'} as before`;
      throw new InputError(
        `${file} is kept, since it has the ${target.layer} ${target.table} of ${displayName(node)}, which ${why}`,
      );
    }
  }
}

function declares({ scope, prune, rows }: AcmsConfig, { table, layer }: Target): boolean {
  const isInScope = scope === 'both' || scope === layer || TABLES[table].durable === true;
  return isInScope && (prune.includes(table) || rows.some((row) => row.table === table));
}

/** What the replaced configs said about writing, which no node can tell an import. */
export function policyNotes(replaced: readonly AcmsConfig[], mode: Mode): string[] {
  const named = (has: (config: AcmsConfig) => boolean, what: string): string[] => {
    const names = replaced.filter(has).map(displayName);
    return names.length === 0 ? [] : [`warning: ${someOf(names, 3)} had ${what}`];
  };
  const otherMode =
    mode === 'audit'
      ? 'mode: enforce, and the import only audits; "acmsctl enforce" sets it again'
      : 'mode: audit, and the import is enforced; to audit, import again with --audit';
  return [
    ...named((config) => config.mode !== mode, otherMode),
    ...named(({ rollout }) => rollout !== undefined, 'a rollout, which is not kept'),
    ...named(({ windows = [] }) => windows.length > 0, 'windows, which are not kept'),
    ...named(({ suspend }) => suspend === true, 'suspend: true, which is not kept'),
  ];
}

/** An empty file is no loss: the shell makes one for `import > FILE`. */
export async function saveImport(file: string, yaml: string, replace: boolean): Promise<void> {
  requireFree(file, replace);
  if (statSync(file, { throwIfNoEntry: false })) await replaceFile(file, yaml, 'the import');
  else createFiles(dirname(file), [{ path: basename(file), text: yaml }]);
}
