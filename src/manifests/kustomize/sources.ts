/** The files that a kustomization is built from. We only follow its paths: building is left to kustomize. */
import { dirname, isAbsolute, join } from 'node:path';
import { dataOf, isData, listOf, textOf, type Data } from '../../data/parsed.js';
import { statOrNothing } from '../files.js';
import { identityOf } from '../provenance.js';
import { yamlDocuments } from '../yaml/documents.js';

export const RESOURCE_KEYS = ['resources', 'bases'];
/** These name files that can name more. */
const PLUGIN_KEYS = ['generators', 'transformers', 'validators', 'replacements'];
const NO_PATH_KEYS = [
  'metadata',
  'namespace',
  'namePrefix',
  'nameSuffix',
  'commonLabels',
  'labels',
  'commonAnnotations',
  'images',
];

export interface Sources {
  /** Every kustomization that is reached, the first included. */
  readonly kustomizations: Map<string, Data>;
  /** The text of each file that is listed as a resource. */
  readonly resources: Map<string, string>;
  /** What is named and is not on this disk, such as a URL. */
  readonly remote: string[];
}

export function kustomizationIn(folder: string): string | undefined {
  return ['kustomization.yaml', 'kustomization.yml', 'Kustomization']
    .map((name) => join(folder, name))
    .find((file) => statOrNothing(file)?.isFile());
}

function valuesIn(text: string, file: string): unknown[] {
  return [...yamlDocuments(text, file)].map((document) =>
    'value' in document ? document.value : { unreadable: true },
  );
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  // A patch's target is chosen by name and label, which may be a folder's name too.
  const parts = isData(value) ? Object.entries(value).filter(([key]) => key !== 'target') : [];
  return [...parts.map(([, part]) => part), ...listOf(value)].flatMap(textsIn);
}

/**
 * `read` is called for each file, and `missed` for each path that would be read if it were there. Any text that is
 * the path of a file is taken for one, so that no kind of patch or generator is missed.
 */
export async function sourcesOf(
  start: string,
  read: (path: string) => Promise<string>,
  missed: (path: string) => void,
): Promise<Sources> {
  const sources: Sources = { kustomizations: new Map(), resources: new Map(), remote: [] };
  const seen = new Set<string>();

  const follow = async (folder: string, key: string, given: string): Promise<void> => {
    const name = key.endsWith('Generator') ? given.replace(/^[^=]*=/, '') : given;
    const path = isAbsolute(name) ? name : join(folder, name);
    const stats = statOrNothing(path);
    const isResource = RESOURCE_KEYS.includes(key);
    const takesFolder = isResource || key === 'components' || PLUGIN_KEYS.includes(key);
    const inner = takesFolder && stats?.isDirectory() ? kustomizationIn(path) : undefined;
    if (inner !== undefined) return visit(inner);
    if (!stats?.isFile()) {
      if (!stats || takesFolder) missed(path);
      if (isResource || key === 'components' || /^https?:\/\/\S+$/.test(name)) sources.remote.push(name);
      return;
    }
    const text = await read(path);
    if (isResource) sources.resources.set(path, text);
    for (const more of PLUGIN_KEYS.includes(key) ? textsIn(valuesIn(text, path)) : [])
      await follow(folder, '', more);
  };

  const visit = async (file: string): Promise<void> => {
    if (seen.has(identityOf(file))) return;
    seen.add(identityOf(file));
    const body = dataOf(valuesIn(await read(file), file).find(Boolean));
    sources.kustomizations.set(file, body);
    if (!isKustomizes(body)) return;
    for (const [key, value] of Object.entries(body)) {
      const texts = NO_PATH_KEYS.includes(key) ? [] : textsIn(value);
      const inline = PLUGIN_KEYS.includes(key) ? texts.filter((text) => text.includes('\n')) : [];
      for (const text of texts) await follow(dirname(file), key, text);
      for (const text of inline.flatMap((each) => textsIn(valuesIn(each, file))))
        await follow(dirname(file), '', text);
    }
  };

  await visit(start);
  return sources;
}

/** Flux has a resource of the same kind, which people save under the same name. */
export function isKustomizes({ apiVersion }: Data): boolean {
  return !textOf(apiVersion)?.includes('.fluxcd.io/');
}
