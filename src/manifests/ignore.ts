/** `.acmsignore`, which is read as Git reads `.gitignore`: in any folder, and the nearer file has the last word. */
import { join, parse, relative, resolve, sep } from 'node:path';
import type { Ignore } from 'ignore';
import { InputError } from '../io/errors.js';
import { readText } from '../io/read-text.js';
import { MANIFEST_LIMITS } from './limits.js';
import { identityOf, type Provenance } from './provenance.js';
import { foldersUpFrom, isThere, settingsIn } from './site.js';

export const IGNORE_FILE = '.acmsignore';

/** From the root of the file system, which is where all patterns are anchored. */
function anchored(path: string): string {
  const absolute = resolve(path);
  return relative(parse(absolute).root, absolute).split(sep).join('/');
}

function literal(folder: string): string {
  const path = anchored(folder).replace(/[\\*?[\]]/g, '\\$&');
  return path === '' ? '' : `/${path}`;
}

/** A line of the file in `folder`, as it would have to be written at the root. */
function fromRoot(line: string, folder: string): string {
  const [not, pattern] = line.startsWith('!') ? ['!', line.slice(1)] : ['', line];
  const anyDepth = pattern.slice(0, -1).includes('/') ? '' : '**/';
  // Git would match nothing with "./", and nobody means that.
  return `${not}${literal(folder)}/${anyDepth}${pattern.replace(/^\.?\//, '')}`;
}

/** The rules for one `-f` folder. */
export class Ignored {
  private rules: Ignore | undefined;

  constructor(private readonly provenance: Provenance) {}

  /** Takes the files above the folder, up to the top of its site or repository. The folder itself was asked for. */
  async inherit(root: string): Promise<void> {
    const upward = foldersUpFrom(root);
    const top = upward.findIndex((folder) => settingsIn(folder) ?? isThere(join(folder, '.git')));
    for (const folder of upward.slice(1, top + 1).reverse()) {
      const file = join(folder, IGNORE_FILE);
      this.provenance.consulted(file);
      if (!isThere(file)) this.provenance.absent.push(join(identityOf(folder), IGNORE_FILE));
      await this.enter(relative('.', folder));
    }
    this.rules?.add(upward.slice(0, -1).map((folder) => `!${literal(folder)}/`));
  }

  async enter(folder: string): Promise<void> {
    const file = join(folder, IGNORE_FILE);
    if (!isThere(file)) return;
    const text = await this.provenance.read(file, (path) => readText(path, MANIFEST_LIMITS.settingsBytes));
    const lines = text
      .split('\n')
      .map((line) =>
        line
          .replace(/^\uFEFF/, '')
          .trimEnd()
          .replace(/(?<!\\)\\$/, '\\ '),
      )
      .filter((line) => line !== '' && !line.startsWith('#'));
    if (lines.length > MANIFEST_LIMITS.patterns)
      throw new InputError(`${file}: holds more than the limit of ${MANIFEST_LIMITS.patterns} patterns`);
    this.rules ??= (await import('ignore')).default({ ignorecase: false, allowRelativePaths: true });
    this.rules.add(lines.map((line) => fromRoot(line, folder)));
  }

  has(path: string, isFolder: boolean): boolean {
    return this.rules?.ignores(anchored(path) + (isFolder ? '/' : '')) ?? false;
  }
}
