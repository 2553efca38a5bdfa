/** `render --from`: which saved terminal logs belong to which node. */
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { SavedLog } from '../../../drivers/utilities/saved-session.js';
import { InputError, messageOf } from '../../../io/errors.js';
import { MIB, readText } from '../../../io/read-text.js';
import { displayName, type AcmsNode } from '../../../model/node.js';

export const MAX_LOG_BYTES = 4 * MIB;

/** A file copied from OpenVMS is often in upper case, and may keep its version: `ORDERS1.LIS;2`. */
const LOG_NAME = /^(.+)\.(?:txt|log|lis)(?:;\d+)?$/i;

/** A folder's files go by their names, with a folder for each namespace. Any other file needs a lone node. */
export async function logFilesByNode(
  paths: readonly string[],
  nodes: readonly AcmsNode[],
): Promise<(node: AcmsNode) => readonly string[]> {
  const byNode = new Map<string, string[]>(nodes.map((node) => [displayName(node), []]));
  for (const path of new Set(paths)) {
    const entries = await entriesOf(path);
    if (entries === undefined && nodes.length > 1) {
      throw new InputError(
        `${path}: screens describe one node, but ${nodes.length} are selected; choose one with -l, or give a folder with a NODE.txt for each`,
      );
    }
    if (entries === undefined) for (const files of byNode.values()) files.push(path);
    for (const entry of entries ?? []) {
      const name = LOG_NAME.exec(entry)?.[1]?.toLowerCase().replaceAll('_', '.').replaceAll('\\', '/');
      byNode.get(name ?? '')?.push(join(path, entry));
    }
  }
  return (node) => byNode.get(displayName(node)) ?? [];
}

export function readLogs(files: readonly string[]): Promise<SavedLog[]> {
  return Promise.all(
    files.map(async (file) => ({
      file,
      text: await readText(file, MAX_LOG_BYTES, { latin1Fallback: true }),
    })),
  );
}

/** Undefined for what is not a folder. */
async function entriesOf(path: string): Promise<string[] | undefined> {
  try {
    if (path === '-' || !(await stat(path)).isDirectory()) return undefined;
    return (await readdir(path, { recursive: true })).sort();
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${messageOf(error)}`);
  }
}
