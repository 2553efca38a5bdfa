/** Sets fields in the user's own manifests, and keeps their comments, layout, encoding and line ends. */
import { readFile, stat } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { dataOf, listOf, textOf } from '../../data/parsed.js';
import { InputError } from '../../io/errors.js';
import { decodeText, encodingOf } from '../../io/read-text.js';
import { replaceFile } from '../../io/replace-file.js';
import { pathText } from '../../manifests/problem.js';
import { yamlDocuments } from '../../manifests/yaml/documents.js';
import type { Locator, Path } from '../../model/config.js';
import { displayName, type Named } from '../../model/node.js';
import { someOf } from '../../text/words.js';
import { Splicer, type Splice } from './splice.js';

export interface FieldEdit {
  readonly kind: 'AcmsNode' | 'AcmsConfig';
  readonly resource: Named;
  /** The mapping that has the field, or will. */
  readonly section: readonly string[];
  readonly field: string;
  /** What the file must say now. Left out: nothing. */
  readonly from?: string;
  readonly to: string;
}

export interface EditedFile {
  readonly file: string;
  readonly bytes: Uint8Array;
}

interface Resource {
  readonly value: unknown;
  readonly locate: Locator;
}

/** Writes nothing. Throws unless every edit has its place, and each file reads back as it was but for the edits. */
export async function prepareEdits(
  files: readonly string[],
  edits: readonly FieldEdit[],
): Promise<EditedFile[]> {
  const wanted = new Map(edits.map((edit) => [`${edit.kind} ${displayName(edit.resource)}`, edit]));
  const edited: EditedFile[] = [];
  for (const file of files) {
    if (wanted.size === 0) break;
    if (file === '-' || (await stat(file).catch(() => undefined))?.isFile() !== true) continue;
    const bytes = editedBytes(file, await readFile(file), wanted);
    if (bytes) edited.push({ file, bytes });
  }
  if (wanted.size > 0) {
    throw new InputError(
      `${someOf([...wanted.keys()], 3)} did not come from a file that can be edited, so none was changed; what -k builds or a pipe brings cannot be, so name its source with -f`,
    );
  }
  return edited;
}

export async function saveEdits(edited: readonly EditedFile[]): Promise<void> {
  for (const { file, bytes } of edited) await replaceFile(file, bytes, 'the manifest');
}

/** Takes from `wanted` the edits that belong to this file. */
function editedBytes(file: string, bytes: Buffer, wanted: Map<string, FieldEdit>): Buffer | undefined {
  const encoding = encodingOf(bytes);
  const resources = resourcesIn(bytes, file);
  const whole = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const mark = whole.startsWith('\ufeff') ? '\ufeff' : '';
  const splicer = new Splicer(whole.slice(mark.length));
  const splices: Splice[] = [];
  const fields = new Set<string>();
  const expected = resources.map(({ value, locate }) => {
    const title = titleOf(value);
    const edit = wanted.get(title);
    if (!edit) return value;
    wanted.delete(title);
    const path = [...edit.section, edit.field];
    const section = dataOf(edit.section.reduce((outer, step) => dataOf(outer)[step], value));
    if ((section[edit.field] ?? '') !== (edit.from ?? ''))
      throw new InputError(
        `${file}: ${pathText(path)} of ${title} is not what was read before, so no file was changed`,
      );
    splices.push(...spliceFor(edit, Object.keys(section), locate, splicer));
    fields.add(pathText(path));
    return withValue(value, path, edit.to);
  });
  if (fields.size === 0) return undefined;

  const text = mark + splicer.apply(splices);
  const result = Buffer.from(text, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  if (encoding === 'utf-16be') result.swap16();
  const found = resourcesIn(result, file).map(({ value }) => value);
  if (isDeepStrictEqual(found, expected)) return result;
  throw new InputError(
    `${file}: ${[...fields].join(' and ')} cannot be set without changing more, as when an anchor is shared; no file was changed, so set it by hand`,
  );
}

function spliceFor(
  { section, field, to }: FieldEdit,
  keys: readonly string[],
  locate: Locator,
  splicer: Splicer,
): Splice[] {
  const own = keys.includes(field) ? locate([...section, field]) : undefined;
  if (own) return [splicer.replace(own, field, to)];
  // A key that `<<` brought in stands in another mapping. What is not there has the place of its section.
  const merge = locate([...section, '<<']);
  const beside = isDeepStrictEqual(merge, locate(section))
    ? locate([...section, keys.includes('username') ? 'username' : (keys[0] ?? '')])
    : merge;
  return beside ? [splicer.insert(beside, field, to)] : [];
}

/** A document that cannot be read is one whose value is the problem, so that it differs from any resource. */
function resourcesIn(bytes: Buffer, file: string): Resource[] {
  const flatten = ({ value, locate }: Resource): Resource[] => {
    const { kind, items, ...rest } = dataOf(value);
    if (!textOf(kind)?.endsWith('List') || !Array.isArray(items)) return [{ value, locate }];
    const inner = listOf(items).map((item, index): Resource => ({
      value: item,
      locate: (path) => locate(['items', index, ...path]),
    }));
    return [{ value: rest, locate }, ...inner.flatMap(flatten)];
  };
  return [...yamlDocuments(decodeText(bytes, file), file)].flatMap((document) =>
    'problem' in document
      ? [{ value: document.problem.message, locate: () => undefined }]
      : flatten(document),
  );
}

function titleOf(value: unknown): string {
  const { kind, metadata } = dataOf(value);
  const { name, namespace } = dataOf(metadata);
  return `${textOf(kind) ?? ''} ${displayName({ name: textOf(name) ?? '', namespace: textOf(namespace) ?? 'default' })}`;
}

function withValue(outer: unknown, [step, ...rest]: Path, value: string): unknown {
  return step === undefined
    ? value
    : { ...dataOf(outer), [step]: withValue(dataOf(outer)[step], rest, value) };
}
