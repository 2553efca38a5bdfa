/** `-k`: the user's own kubectl or kustomize builds the manifests, so we get what a cluster would. */
import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { dataOf, isData, listOf, textOf, valueAt } from '../../data/parsed.js';
import { InputError, codeOf } from '../../io/errors.js';
import { MIB } from '../../io/read-text.js';
import type { Locator, Path } from '../../model/config.js';
import { clip } from '../../text/words.js';
import { MANIFEST_LIMITS } from '../limits.js';
import { pathText, type Problem } from '../problem.js';
import { KINDS } from '../schema/index.js';
import { mentionsOurs } from '../strays.js';
import { yamlDocuments } from '../yaml/documents.js';
import type { Sources } from './sources.js';

const BUILDERS = [
  ['kubectl', 'kustomize'],
  ['kustomize', 'build'],
] as const;

const SELECTORS = [
  ['spec', 'nodeSelector'],
  ['spec', 'rollout', 'canarySelector'],
];

export interface Built {
  /** The command that prints the text. It stands for a file's name, so that a line can be looked up. */
  readonly name: string;
  readonly text: string;
}

export async function build(folder: string): Promise<Built> {
  for (const [program, verb] of BUILDERS) {
    const name = `${program} ${verb} ${folder}`;
    // An absolute path is taken for neither a flag nor a URL.
    const text = await outputOf(name, program, [verb, resolve(folder)]);
    if (text !== undefined) return { name, text };
  }
  throw new InputError(
    `-k needs kubectl or kustomize, and neither is on the PATH; install one, or give the built manifests with -f`,
  );
}

/** Undefined if there is no such program. */
function outputOf(name: string, program: string, args: readonly string[]): Promise<string | undefined> {
  const { totalBytes, buildSeconds } = MANIFEST_LIMITS;
  return new Promise((done, fail) => {
    const child = execFile(
      program,
      args,
      { maxBuffer: totalBytes, timeout: buildSeconds * 1000 },
      (error, stdout, stderr) => {
        const refuse = (why: string): void => fail(new InputError(`${name}: ${why}`));
        if (!error) done(stdout);
        else if (codeOf(error) === 'ENOENT') done(undefined);
        else if (codeOf(error)?.endsWith('MAXBUFFER'))
          refuse(`prints more than the limit of ${totalBytes / MIB} MiB`);
        else if (error.killed) refuse(`took longer than the limit of ${buildSeconds} s`);
        else refuse(`failed: ${reasonIn(stderr) || error.message}`);
      },
    );
    child.stdin?.end();
  });
}

/** kustomize can quote a whole resource or a generator's values, so the message ends where those could start. */
function reasonIn(stderr: string): string {
  const lines = stderr.split('\n').filter((line) => !line.startsWith('# Warning'));
  const text = lines
    .join(' ')
    .trim()
    .replace(/^error: /i, '');
  return clip(
    text.replace(/(\bstringData\b|\bdata["':]|\bliteral source|\benv source|\bpassword\b).*/is, '$1 ...'),
    1000,
  );
}

/** What the output no longer shows: kustomize rewrites numbers, and can drop an empty field and so widen a selector. */
export function lostInBuilding({ resources }: Sources): Problem[] {
  return [...resources]
    .filter(([, text]) => mentionsOurs(text))
    .flatMap(([path, text]) => [...yamlDocuments(text, path)])
    .flatMap((document) =>
      'value' in document
        ? [...document.warnings, ...emptySelectors(document.value, [], document.locate)]
        : [],
    );
}

function emptySelectors(document: unknown, at: Path, locate: Locator): Problem[] {
  const { kind, items } = dataOf(valueAt(document, at));
  if (textOf(kind)?.endsWith('List'))
    return listOf(items).flatMap((_, index) => emptySelectors(document, [...at, 'items', index], locate));
  if (!KINDS.some((ours) => ours === kind)) return [];
  const emptyIn = (path: Path): Path[] => {
    const value = valueAt(document, path);
    return isData(value)
      ? Object.keys(value).flatMap((key) => emptyIn([...path, key]))
      : value === null
        ? [path]
        : [];
  };
  return SELECTORS.flatMap((path) => emptyIn([...at, ...path])).map((path) => ({
    severity: 'error',
    message: `${pathText(path)}: has no value, and kustomize may drop it and so select more nodes; fill it in, or remove it`,
    place: locate(path),
  }));
}
