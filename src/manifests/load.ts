/** `-f` and `-k` to nodes and configs. Whatever may be a manifest of ours is read, refused or named. */
import { dirname } from 'node:path';
import { InputError } from '../io/errors.js';
import { MIB, readText, type DecodeOptions } from '../io/read-text.js';
import type { AcmsConfig } from '../model/config.js';
import { byName, type AcmsNode } from '../model/node.js';
import type { AcmsWaiver } from '../model/waiver.js';
import { Collector } from './collector.js';
import { listFiles, statOrNothing, type PassedOver } from './files.js';
import { IGNORE_FILE } from './ignore.js';
import { kustomizationIn, sourcesOf, type Sources } from './kustomize/sources.js';
import { changeBy } from './kustomize/unbuilt.js';
import { MANIFEST_LIMITS } from './limits.js';
import type { Problem } from './problem.js';
import { Provenance, identityOf } from './provenance.js';
import type { ParseOptions } from './resource.js';
import { strayProblems } from './strays.js';

export interface Manifests {
  /** In the order of their names. */
  readonly nodes: readonly AcmsNode[];
  readonly configs: readonly AcmsConfig[];
  readonly waivers: readonly AcmsWaiver[];
  /** If any is an error, the nodes and configs are incomplete and nothing may be done with them. */
  readonly problems: readonly Problem[];
  /** Those that were read as manifests. */
  readonly files: readonly string[];
  readonly provenance: Provenance;
}

export interface ReadOptions extends ParseOptions {
  /** Folders to build with kustomize. */
  readonly kustomize?: readonly string[];
  /** Secrets, the journal and the like, which are not read even if they lie among the manifests. */
  readonly reserved?: readonly string[];
  /** Nothing will be written, so a skipped file with a waiver, or with rows that would be pruned, is only a warning. */
  readonly readOnly?: boolean;
  /** Audited configs that are about to be enforced, so that a skipped file is held against their `prune` too. */
  readonly enforcing?: (config: AcmsConfig) => boolean;
  /** The files are checked as they stand, so a kustomization that would change them is only a warning. */
  readonly unbuilt?: boolean;
  /** Told of each file and folder that the result depends on, also when the load then fails. */
  readonly onRead?: (path: string) => void;
}

export async function loadManifests(paths: readonly string[], options: ReadOptions = {}): Promise<Manifests> {
  const loader = new Loader(options);
  for (const path of paths) await loader.addPath(path);
  for (const folder of new Map(options.kustomize?.map((each) => [identityOf(each), each])).values())
    await loader.addBuilt(folder);
  await loader.checkKustomizations();
  return loader.result();
}

/** @internal Lets a test load a text with no file. */
export function parseManifests(text: string, file: string, options: ParseOptions = {}): Manifests {
  const loader = new Loader(options);
  loader.addText(text, file);
  return loader.result();
}

function nameOf(file: string): string {
  return file === '-' ? 'standard input' : file;
}

class Loader {
  private readonly collector: Collector;
  private readonly provenance: Provenance;
  private readonly files: string[] = [];
  /** These three are by a file's identity. */
  private readonly documentsIn = new Map<string, number>();
  private readonly ours = new Map<string, { path: string; namespaces: Set<string> }>();
  private readonly kustomizations = new Map<string, string>();
  private readonly passedOver: PassedOver[] = [];
  private size = 0;

  constructor(private readonly options: ReadOptions) {
    this.collector = new Collector(options);
    this.provenance = new Provenance(options.onRead);
  }

  async addPath(path: string): Promise<void> {
    const { collector } = this;
    const problemsBefore = collector.problems.length;
    const listing = await collector.attempt(() =>
      listFiles(path, this.options.reserved ?? [], this.provenance),
    );
    if (listing === undefined) return;
    for (const file of listing.kustomizations) this.kustomizations.set(identityOf(file), file);
    for (const file of listing.passedOver) this.passedOver.push(file);
    let documents = listing.kustomizations.length;
    for (const file of listing.manifests) documents += await this.addFile(file, file !== path);
    // An empty checkout or a failed pipe must not read as "nothing is declared".
    if (documents === 0 && collector.problems.length === problemsBefore)
      collector.fail(
        `${nameOf(path)}: holds no manifests; give a .yaml, .yml or .json file, or a folder with some`,
      );
  }

  async addBuilt(folder: string): Promise<void> {
    const { build, lostInBuilding } = await import('./kustomize/build.js');
    const { filesAround } = await import('./kustomize/unlisted.js');
    const { collector, provenance } = this;
    provenance.consulted(folder);
    await collector.attempt(async () => {
      const file = kustomizationIn(folder);
      if (file === undefined) {
        const why = statOrNothing(folder)?.isDirectory()
          ? 'has no kustomization.yaml; for plain manifests, use -f'
          : 'is not a folder; -k takes the folder of a kustomization.yaml';
        throw new InputError(`${folder}: ${why}`);
      }
      const sources = await this.sourcesOf(file);
      const { name, text } = await build(folder);
      // Read again, so that a file that changed during the build cannot pass for the commit's.
      await this.sourcesOf(file);
      if (sources.remote.length > 0) provenance.elsewhere = true;
      for (const problem of lostInBuilding(sources)) collector.problems.push(problem);
      if (this.addText(text, name) === 0) collector.fail(`${name}: prints no manifests`);
      for (const path of await filesAround(folder, sources, this.options.reserved ?? [], provenance))
        this.passedOver.push({ path, reason: 'unlisted' });
    });
  }

  /** Only once all is read, since another `-f` may bring the base. It goes first, as it may explain other errors. */
  async checkKustomizations(): Promise<void> {
    for (const file of this.kustomizations.values()) {
      const sources = await this.collector.attempt(() => this.sourcesOf(file));
      const change = sources && changeBy(file, sources, this.ours);
      if (change === undefined) continue;
      this.collector.problems.unshift({
        severity: this.options.unbuilt ? 'warning' : 'error',
        message: `${file}: ${change}, but -f reads files as they stand; use -k ${dirname(file)}, or list it in ${IGNORE_FILE}`,
      });
    }
  }

  addText(text: string, name: string): number {
    this.size += text.length;
    if (this.size > MANIFEST_LIMITS.totalBytes)
      throw new InputError(
        `${name}: the manifests pass the limit of ${MANIFEST_LIMITS.totalBytes / MIB} MiB in all`,
      );
    return this.collector.addText(text, name);
  }

  result(): Manifests {
    const { files, provenance, passedOver } = this;
    const { nodes, configs, problems } = this.collector;
    const read = new Set(passedOver.length > 0 ? provenance.files.map(({ path }) => identityOf(path)) : []);
    const enforced = configs.filter(
      (config) => config.mode === 'enforce' || this.options.enforcing?.(config),
    );
    const strays = strayProblems(passedOver, read, enforced).map((stray): Problem =>
      this.options.readOnly && stray.severity === 'error' ? { ...stray, severity: 'warning' } : stray,
    );
    return {
      nodes: nodes.sort(byName),
      configs: configs.sort(byName),
      waivers: this.collector.waivers.sort(byName),
      problems: [...problems, ...strays],
      files,
      provenance,
    };
  }

  /** Returns how many documents the file holds. `found` is for one that was not asked for by name. */
  private async addFile(path: string, found: boolean): Promise<number> {
    const identity = identityOf(path);
    const known = this.documentsIn.get(identity);
    if (known !== undefined) return known;
    const { nodes, configs, waivers, problems } = this.collector;
    const before = {
      nodes: nodes.length,
      configs: configs.length,
      waivers: waivers.length,
      problems: problems.length,
    };
    const text = (await this.collector.attempt(() => this.read(path))) ?? '';
    const documents = this.addText(text, nameOf(path));
    this.files.push(path);
    this.documentsIn.set(identity, documents);
    const added = [
      ...nodes.slice(before.nodes),
      ...configs.slice(before.configs),
      ...waivers.slice(before.waivers),
    ];
    if (added.length > 0)
      this.ours.set(identity, { path, namespaces: new Set(added.map(({ namespace }) => namespace)) });
    const first = problems[before.problems];
    if (found && first && !/acms/i.test(text))
      problems[before.problems] = {
        ...first,
        message: `${first.message}. If it is another program's file, list it in ${IGNORE_FILE}`,
      };
    return documents;
  }

  private read(path: string, options?: DecodeOptions): Promise<string> {
    return this.provenance.read(path, (file) => readText(file, MANIFEST_LIMITS.fileBytes, options));
  }

  /** A generator's file need not be text. */
  private sourcesOf(file: string): Promise<Sources> {
    return sourcesOf(file, (path) => this.read(path, { lossy: true }), this.provenance.consulted);
  }
}
