/** Files that were not read, and may yet be manifests of ours. Each is named, and nothing in it is shown. */
import { closeSync, openSync, readSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../io/errors.js';
import type { AcmsConfig } from '../model/config.js';
import { count } from '../text/words.js';
import type { PassedOver } from './files.js';
import { IGNORE_FILE } from './ignore.js';
import { MANIFEST_LIMITS } from './limits.js';
import type { Problem } from './problem.js';
import { identityOf } from './provenance.js';

const NAMED_SINGLY = 20;

const OUR_KIND = /\bkind["']?\s*:\s*["']?Acms(Node|Config|Waiver)/i;
const WAIVER_KIND = /\bkind["']?\s*:\s*["']?AcmsWaiver/i;
const OUR_GROUP = /acms.?operator/i;
/** `TRAPS.YAML;2`, `traps.yaml.txt`, `TRAPS_YAML.TXT`, `traps.ymal`. */
const NEAR_NAME = /[._](ya?ml|ymal|yam|json)(?![a-z])/i;
/** These quote manifests, as a README or a script does, and are none unless they also start as one. */
const QUOTING =
  /^(readme|changelog|makefile)\b|\.(md|markdown|rst|adoc|html?|[bz]?a?sh|ps1|py|[cm]?[jt]s|patch|diff|com)$/i;
const STARTS_AS_MANIFEST = /^[^\w#]*(#.*\n[^\w#]*)*(apiVersion|kind)["']?\s*:/;
/** What editors, `patch` and merge tools leave beside a file, around its name. */
const LEFTOVERS = [
  /^(.+?)(~|\.~\d+~|\.(bak|orig|rej|old|save|tmp))$/i,
  /^\.(.+)\.(sw[a-p]|un~)$/,
  /^#(.+)#$/,
  /^\._(.+)$/,
];

interface Suspect {
  readonly what: string;
  /** Left out if there is no telling what it holds. */
  readonly text?: string;
  /** Neither its name nor its content says that it is ours. */
  readonly unlikely?: boolean;
}

export function mentionsOurs(text: string): boolean {
  return OUR_KIND.test(text) && OUR_GROUP.test(text);
}

/** Without its NULs, the ASCII of UTF-16 and UTF-32 reads like any other. */
function startOf(path: string, buffer: Buffer): string {
  const file = openSync(path, 'r');
  try {
    return buffer.toString('latin1', 0, readSync(file, buffer)).replaceAll('\0', '').replace(/\r\n?/g, '\n');
  } finally {
    closeSync(file);
  }
}

function suspect({ path, reason }: PassedOver, buffer: Buffer): Suspect | undefined {
  const name = basename(path);
  const near = NEAR_NAME.test(name);
  let text: string;
  try {
    text = startOf(path, buffer);
  } catch (error) {
    return reason === 'name' ? { what: `cannot be read (${messageOf(error)})`, unlikely: !near } : undefined;
  }
  const quotes = QUOTING.test(name) || text.startsWith('#!');
  const ours = near && reason === 'name' ? OUR_KIND.test(text) : mentionsOurs(text);
  if (ours && (near || !quotes || STARTS_AS_MANIFEST.test(text.slice(0, 4096))))
    return { what: `holds an ${WAIVER_KIND.test(text) ? 'AcmsWaiver' : 'AcmsNode or AcmsConfig'}`, text };
  const opaque = near && reason === 'name' && /[^\P{Cc}\t\n\f\x80-\x9f]/u.test(text.slice(0, -1));
  return opaque ? { what: 'is named like a manifest and is not text' } : undefined;
}

function originalOf(path: string, read: ReadonlySet<string>): string | undefined {
  return LEFTOVERS.flatMap((pattern) => pattern.exec(basename(path))?.[1] ?? []).find((name) =>
    read.has(identityOf(join(dirname(path), name))),
  );
}

const WHY = {
  name: ['its name does not end in .yaml, .yml or .json', 'rename it'],
  hidden: ['it is hidden, or in a hidden folder', 'rename it'],
  reserved: ['it is among the secrets or the journal', 'move it'],
  unlisted: ['its kustomization does not list it', 'add it to resources'],
} as const;

function problemOf(
  file: PassedOver,
  found: Suspect,
  read: ReadonlySet<string>,
  pruners: ReadonlyMap<string, string>,
): Problem {
  const { path, reason } = file;
  const original = originalOf(path, read);
  if (original !== undefined)
    return {
      severity: 'note',
      message: `${path}: is not read, since it looks like a leftover copy of ${original}`,
    };
  const [why, remedy] = WHY[reason];
  const pruned = [...pruners].find(
    ([table]) =>
      !found.unlikely &&
      (found.text === undefined || new RegExp(`\\b${table}["']?\\s*:`, 'i').test(found.text)),
  );
  const unwaived = WAIVER_KIND.test(found.text ?? '') ? ', and what it waives would be written over' : '';
  const harm = pruned ? `, and ${pruned[1]} would prune any ${pruned[0]} that it declares` : unwaived;
  const endangered = harm !== '';
  const message = `${path}: ${found.what}; it is skipped, since ${why}${harm}; ${remedy}, or list it in ${IGNORE_FILE}`;
  // Hiding a file and not listing it are the known ways to leave it out, so they stop nothing.
  if (reason === 'hidden' || reason === 'unlisted' || found.unlikely)
    return { severity: endangered ? 'warning' : 'note', message };
  return { severity: endangered ? 'error' : 'warning', message };
}

/** An error is a file for want of which rows could be pruned, or a waiver broken. `read` are the identities of the files that were read. */
export function strayProblems(
  files: readonly PassedOver[],
  read: ReadonlySet<string>,
  enforced: readonly AcmsConfig[],
): Problem[] {
  if (files.length === 0) return [];
  const pruners = new Map(
    enforced.flatMap(({ name, prune }) => prune.map((table) => [table, name] as const)),
  );
  const buffer = Buffer.allocUnsafe(MANIFEST_LIMITS.sniffBytes);
  const problems = [...new Map(files.map((file) => [file.path, file])).values()].flatMap((file) => {
    const found = read.has(identityOf(file.path)) ? undefined : suspect(file, buffer);
    return found ? problemOf(file, found, read, pruners) : [];
  });
  return (['error', 'warning', 'note'] as const).flatMap((severity) => {
    const alike = problems.filter((problem) => problem.severity === severity);
    const message = `the same goes for ${count(alike.length - NAMED_SINGLY, 'more file')}`;
    return alike.length > NAMED_SINGLY ? [...alike.slice(0, NAMED_SINGLY), { severity, message }] : alike;
  });
}
