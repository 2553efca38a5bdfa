/** `.acmsctl.yaml`: where a site keeps its manifests, secrets, IDL and journal. */
import { statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { isData, listOf } from '../data/parsed.js';
import { InputError } from '../io/errors.js';
import { homeFolder } from '../io/home-folder.js';
import { readText } from '../io/read-text.js';
import type { Locator, Path } from '../model/config.js';
import { nearest } from '../text/nearest.js';
import { clip } from '../text/words.js';
import { MANIFEST_LIMITS } from './limits.js';
import { placeText, type Problem } from './problem.js';
import { yamlDocuments } from './yaml/documents.js';

const LISTS = ['filename', 'kustomize'] as const;
const PATHS = ['secrets', 'idl', 'aliases', 'journal'] as const;
const KEYS = [...LISTS, ...PATHS];

/** Each key is a flag's long name, and each path is as it would be typed in the working folder. */
export type Settings = Partial<
  Record<(typeof LISTS)[number], readonly string[]> & Record<(typeof PATHS)[number], string>
>;

export async function readSettings(file: string): Promise<Settings> {
  requireTrusted(file);
  const text = await readText(file, MANIFEST_LIMITS.settingsBytes);
  const settings: Settings[] = [];
  for (const document of yamlDocuments(text, file)) {
    if ('problem' in document) throw refusal(file, document.problem);
    if (document.lookalike) throw refusal(file, document.lookalike);
    if (document.value !== undefined) settings.push(decode(document.value, file, document.locate));
  }
  if (settings.length > 1) throw new InputError(`${file}: holds several documents; remove the "---" lines`);
  return settings[0] ?? {};
}

function refusal(file: string, { place, message }: Omit<Problem, 'severity'>): InputError {
  return new InputError(`${place ? placeText(place) : file}: ${message}`);
}

/** Anyone can leave a file in /tmp, and it would choose the nodes that get our credentials. */
function requireTrusted(file: string): void {
  const owner = statSync(file, { throwIfNoEntry: false })?.uid ?? 0;
  const shared = (statSync(dirname(file)).mode & 0o1002) === 0o1002;
  if (shared && owner !== 0 && owner !== process.getuid?.())
    throw new InputError(`${file}: belongs to another user, in a folder that anyone can write to; remove it`);
}

function decode(value: unknown, file: string, locate: Locator): Settings {
  const fail = (path: Path, message: string): never => {
    throw refusal(file, { place: locate(path), message });
  };
  const pathAt = (path: Path, text: unknown): string => {
    if (typeof text !== 'string' || text.trim() === '' || text === '-' || text.includes('\0'))
      return fail(path, `${path[0] ?? ''} needs the path of a file or folder, as text`);
    const from = /^~(\/|$)/.test(text)
      ? join(homeFolder(`write out ${text} in ${file}`), text.slice(1))
      : resolve(dirname(file), text);
    return relative('.', from).replace(/^-/, './-') || '.';
  };
  if (!isData(value)) return fail([], 'must be lines of key: value, such as "filename: manifests"');

  const settings: Settings = {};
  for (const [key, given] of Object.entries(value)) {
    const [list, single] = [LISTS.find((each) => each === key), PATHS.find((each) => each === key)];
    if (single) {
      settings[single] = pathAt([key], given);
    } else if (list) {
      const paths = listOf(given).map((each, index) => pathAt([key, index], each));
      settings[list] = paths.length > 0 ? paths : [pathAt([key], given)];
    } else {
      const close = nearest(key, KEYS);
      const advice = close ? `did you mean ${close}?` : `use ${KEYS.join(', ')}`;
      fail([key], `${clip(key, 60)} is not a known key; ${advice}`);
    }
  }
  return settings;
}
