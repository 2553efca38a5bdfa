/** What a load of the manifests read, so that it can be held against a commit, or watched for changes. */
import { realpathSync } from 'node:fs';

interface ReadFile {
  readonly path: string;
  readonly text: string;
}

export interface WalkedFolder {
  readonly path: string;
  /** What a walk would do with a file at this path below the folder, were it there. */
  readonly treats: (below: string) => 'reads' | 'looks' | 'skips';
}

export class Provenance {
  readonly files: ReadFile[] = [];
  readonly folders: WalkedFolder[] = [];
  /** Files above the folders that would have been read, had they been there. */
  readonly absent: string[] = [];
  /** Something came from standard input or the network, where no commit can vouch for it. */
  elsewhere = false;

  /** `consulted` is told of each path that the result depends on, even by being absent or unreadable. */
  constructor(readonly consulted: (path: string) => void = () => undefined) {}

  async read(path: string, reader: (path: string) => Promise<string>): Promise<string> {
    if (path === '-') {
      this.elsewhere = true;
      return reader(path);
    }
    this.consulted(path);
    const text = await reader(path);
    this.files.push({ path, text });
    return text;
  }
}

/** The same for two names of one file, so that overlapping paths read it once. */
export function identityOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path; // Standard input, or a pipe.
  }
}
