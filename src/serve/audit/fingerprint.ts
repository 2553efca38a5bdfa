/**
 * Tells whether files and folders have changed, by looking at them again. Unlike a watch by the kernel, that follows a
 * renamed file and a swapped link, and works on a network's file system.
 */
import { readdirSync, statSync } from 'node:fs';
import { digest } from '../../data/digest.js';

export class Fingerprint {
  private readonly versions = new Map<string, string>();

  /** Call it before the path is read. */
  add(path: string): void {
    if (!this.versions.has(path)) this.versions.set(path, versionOf(path));
  }

  isOutdated(): boolean {
    for (const [path, version] of this.versions) if (versionOf(path) !== version) return true;
    return false;
  }
}

/** Standard input and pipes give their text only once. */
export function canBeReadAgain(path: string): boolean {
  const stats = path === '-' ? undefined : statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() === true || stats?.isDirectory() === true;
}

/** Of a folder only the names count, so that a file which is saved again and again beside the manifests is no change. */
function versionOf(path: string): string {
  try {
    const stats = statSync(path, { bigint: true });
    const content = stats.isDirectory()
      ? digest(readdirSync(path).sort())
      : `${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`;
    return `${stats.dev} ${stats.ino} ${content}`;
  } catch {
    return 'unreadable';
  }
}
