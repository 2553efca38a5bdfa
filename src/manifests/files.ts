/** The files that a `-f` path stands for, and those beside them that are passed over. */
import { readdirSync, statSync, type Dirent, type Stats } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, messageOf } from '../io/errors.js';
import { IGNORE_FILE, Ignored } from './ignore.js';
import { MANIFEST_LIMITS } from './limits.js';
import { identityOf, type Provenance, type WalkedFolder } from './provenance.js';
import { readSettings } from './settings.js';
import { findSettings, isSettings, settingsIn } from './site.js';

const MANIFEST_NAME = /\.(ya?ml|json)$/i;
/** Other programs' stores, and the `..data` of a ConfigMap's volume, whose files are also linked in plain sight. */
export const NEVER_OURS = /^(\.(git|hg|svn)$|node_modules$|\.\.)/;

/** Why a file is not read: its own name, a folder that it is in, or a kustomization that does not list it. */
type Reason = 'name' | 'hidden' | 'reserved' | 'unlisted';

export interface PassedOver {
  readonly path: string;
  readonly reason: Reason;
}

export interface Listing {
  readonly manifests: string[];
  readonly kustomizations: string[];
  readonly passedOver: PassedOver[];
}

function isKustomization(path: string): boolean {
  return /^kustomization(\.ya?ml)?$/i.test(basename(path));
}

/**
 * A file stands for itself, whatever its name. A folder is read recursively. `reserved` are the paths of
 * secrets, the journal and the like, which may lie among the manifests.
 */
export async function listFiles(
  path: string,
  reserved: readonly string[],
  provenance: Provenance,
): Promise<Listing> {
  if (isSettings(basename(path)))
    throw new InputError(`${path}: holds defaults for flags, and is no manifest; leave it out of -f`);
  if (path !== '-') provenance.consulted(path);
  const walk = new Walk(path, reserved, provenance);
  if (path !== '-' && attempt(path, () => statSync(path)).isDirectory()) await walk.run();
  else walk.take(path);
  return walk.listing;
}

class Walk {
  readonly listing: Listing = { manifests: [], kustomizations: [], passedOver: [] };
  private readonly ignored: Ignored;
  private readonly reserved: Set<string>;
  private readonly visited = new Set<string>();
  /** Looked into last, so that a link in plain sight to one of them still has it read. */
  private readonly aside: PassedOver[] = [];
  private entries = 0;

  constructor(
    private readonly root: string,
    reserved: readonly string[],
    private readonly provenance: Provenance,
  ) {
    this.ignored = new Ignored(provenance);
    this.reserved = new Set(reserved.map(identityOf));
  }

  async run(): Promise<void> {
    await this.ignored.inherit(this.root);
    await this.reserveFrom(findSettings(this.root));
    await this.visit(this.root);
    for (const each of this.aside) this.lookInto(each);
  }

  take(file: string): void {
    const { manifests, kustomizations } = this.listing;
    (isKustomization(file) ? kustomizations : manifests).push(file);
    if (manifests.length > MANIFEST_LIMITS.files)
      throw new InputError(`${this.root}: holds more than the limit of ${MANIFEST_LIMITS.files} files`);
  }

  /** A site's own settings hold from wherever it is read. */
  private async reserveFrom(file: string | undefined): Promise<void> {
    if (file === undefined) return;
    this.provenance.consulted(file);
    const { secrets, journal, idl, aliases } = await readSettings(file);
    for (const path of [secrets, journal, idl, aliases]) if (path) this.reserved.add(identityOf(path));
  }

  private isNew(folder: string): boolean {
    const { size } = this.visited;
    return this.visited.add(identityOf(folder)).size > size;
  }

  private isReserved(path: string): boolean {
    return this.reserved.size > 0 && this.reserved.has(identityOf(path));
  }

  private async visit(folder: string): Promise<void> {
    if (!this.isNew(folder)) return;
    this.provenance.consulted(folder);
    this.provenance.folders.push({ path: folder, treats: (below) => this.treatment(folder, below) });
    const names = attempt(folder, () => readdirSync(folder)).sort();
    await this.ignored.enter(folder);
    if (folder !== this.root) await this.reserveFrom(settingsIn(folder));

    for (const name of names) {
      const path = join(folder, name);
      if (NEVER_OURS.test(name) || name === IGNORE_FILE || isSettings(name)) continue;
      const stats = statOrNothing(path);
      if (this.ignored.has(path, stats?.isDirectory() ?? true)) continue;
      if (++this.entries > MANIFEST_LIMITS.entries) throw tooManyEntries(this.root);
      if (this.isReserved(path)) this.aside.push({ path, reason: 'reserved' });
      else if (name.startsWith('.')) this.aside.push({ path, reason: 'hidden' });
      // A dangling link may have been a folder of manifests, so it is an error whatever its name.
      else await this.place(path, stats ?? attempt(path, () => statSync(path)));
    }
  }

  private async place(path: string, stats: Stats): Promise<void> {
    if (stats.isDirectory()) await this.visit(path);
    else if (stats.isFile() && isRead(path)) this.take(path);
    else if (stats.isFile()) this.listing.passedOver.push({ path, reason: 'name' });
    else if (isRead(path))
      throw new InputError(`${path}: is not a plain file; remove it, or list it in ${IGNORE_FILE}`);
  }

  /** Nothing here is read as a manifest, so neither a fault nor its size stops the run. */
  private lookInto({ path, reason }: PassedOver, below = false): void {
    const stats = statOrNothing(path);
    const mayBeOurs = MANIFEST_NAME.test(path) || (reason === 'hidden' && !below);
    if (stats?.isFile() && mayBeOurs) this.listing.passedOver.push({ path, reason });
    if (!stats?.isDirectory() || this.entries > MANIFEST_LIMITS.entries || !this.isNew(path)) return;
    for (const entry of entriesOrNothing(path)) {
      const inner = join(path, entry.name);
      this.entries++;
      if (NEVER_OURS.test(entry.name) || this.ignored.has(inner, entry.isDirectory())) continue;
      if (entry.isDirectory() || MANIFEST_NAME.test(inner))
        this.lookInto({ path: inner, reason: this.isReserved(inner) ? 'reserved' : reason }, true);
    }
  }

  private treatment(folder: string, below: string): ReturnType<WalkedFolder['treats']> {
    const steps = below.split('/');
    const path = join(folder, below);
    if (below === IGNORE_FILE) return 'reads';
    const leftOut = steps.some(
      (step, index) =>
        step.startsWith('.') ||
        NEVER_OURS.test(step) ||
        this.isReserved(join(folder, ...steps.slice(0, index + 1))),
    );
    if (leftOut || this.ignored.has(path, statOrNothing(path)?.isDirectory() ?? false)) return 'skips';
    return isRead(path) ? 'reads' : 'looks';
  }
}

export function tooManyEntries(root: string): InputError {
  return new InputError(
    `${root}: holds more than the limit of ${MANIFEST_LIMITS.entries} files and folders; list those without manifests in ${IGNORE_FILE}`,
  );
}

/** Whether a file of this name is read where a folder has it. */
export function isRead(path: string): boolean {
  return MANIFEST_NAME.test(path) || isKustomization(path);
}

export function statOrNothing(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function entriesOrNothing(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${messageOf(error)}`);
  }
}
