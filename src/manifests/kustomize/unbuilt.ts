/** A kustomization under `-f` is not built, which is safe only if building it would change none of our resources. */
import { dirname, sep } from 'node:path';
import { dataOf, isData, listOf, textOf, type Data } from '../../data/parsed.js';
import { identityOf } from '../provenance.js';
import { mentionsOurs } from '../strays.js';
import { RESOURCE_KEYS, isKustomizes, type Sources } from './sources.js';

/** These bear only on other kinds, or on nothing that we read. */
const HARMLESS = [
  ...RESOURCE_KEYS,
  ...['apiVersion', 'kind', 'metadata', 'buildMetadata', 'sortOptions', 'commonAnnotations', 'namespace'],
  ...['secretGenerator', 'configMapGenerator', 'generatorOptions', 'images', 'replicas'],
];

/** A file that gave nodes, configs or waivers, by its identity. */
export type OurFiles = ReadonlyMap<
  string,
  { readonly path: string; readonly namespaces: ReadonlySet<string> }
>;

function isEmpty(value: unknown): boolean {
  return value === null || value === '' || (typeof value === 'object' && Object.keys(value).length === 0);
}

/** A target's kind is a regular expression, so only a plain word is sure to leave ours alone. */
function patchesOthers(key: string, value: unknown): boolean {
  const kindOf = (patch: unknown): string => textOf(dataOf(dataOf(patch).target).kind) ?? '';
  return (
    key.startsWith('patches') &&
    listOf(value).every((patch) => isData(patch) && /^(?!acms)\w+$/i.test(kindOf(patch)))
  );
}

/** What building would do that reading the files does not; undefined if nothing. */
export function changeBy(
  file: string,
  { kustomizations, resources, remote }: Sources,
  ours: OurFiles,
): string | undefined {
  const body: Data = kustomizations.get(file) ?? {};
  if (!isKustomizes(body)) return undefined;
  const listed = new Set([...resources.keys()].map(identityOf));
  const below = `${identityOf(dirname(file))}${sep}`;
  const own = [...ours].filter(
    ([identity, { path }]) => listed.has(identity) || `${identityOf(dirname(path))}${sep}`.startsWith(below),
  );
  const unread = [...resources].find(([path, text]) => mentionsOurs(text) && !ours.has(identityOf(path)));
  if (unread) return `takes in ${unread[0]}, which is not read here`;
  const all = [...kustomizations.values()];
  const patchesOurs = all.some((each) => /\bAcms(Node|Config|Waiver)/.test(JSON.stringify(each)));
  if (own.length === 0 && !patchesOurs) return undefined;

  const changing = all
    .flatMap((each) => Object.entries(each))
    .find(([key, value]) => !HARMLESS.includes(key) && !isEmpty(value) && !patchesOthers(key, value));
  if (changing)
    return changing[0] === 'unreadable'
      ? 'is not valid YAML, so it may change anything'
      : `has ${changing[0]}`;
  if (remote[0] !== undefined) return 'takes in something that is not on this disk';
  const leftOut = own.find(([identity]) => !listed.has(identity));
  if (leftOut) return `leaves out ${leftOut[1].path}`;

  // Moving everything from one namespace to another changes nothing that a config selects.
  const namespace = textOf(body.namespace);
  const moves =
    namespace && own.some(([, { namespaces }]) => [...namespaces].some((each) => each !== namespace));
  const together =
    own.length === ours.size && new Set(own.flatMap(([, { namespaces }]) => [...namespaces])).size === 1;
  return moves && !together ? `moves resources to the namespace ${namespace}` : undefined;
}
