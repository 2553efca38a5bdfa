/** Files to nodes and configs, with every problem in them. */
import { dataOf, listOf, textOf } from '../data/parsed.js';
import { InputError } from '../io/errors.js';
import { MIB, readText } from '../io/read-text.js';
import type { AcmsConfig, Locator } from '../model/config.js';
import { byName, displayName, type AcmsNode, type Named } from '../model/node.js';
import { identityOf, manifestFiles } from './files.js';
import { MANIFEST_LIMITS } from './limits.js';
import { byPlace, placeText, type Problem } from './problem.js';
import { parseResource, type ParseOptions } from './resource.js';
import { yamlDocuments } from './yaml/documents.js';

export interface Manifests {
  /** In the order of their names. */
  readonly nodes: readonly AcmsNode[];
  readonly configs: readonly AcmsConfig[];
  /** If any is an error, the nodes and configs are incomplete and nothing may be done with them. */
  readonly problems: readonly Problem[];
  readonly files: readonly string[];
}

export async function loadManifests(
  paths: readonly string[],
  options: ParseOptions = {},
): Promise<Manifests> {
  const collector = new Collector(options);
  const documentsIn = new Map<string, number>();
  let size = 0;
  for (const path of paths) {
    const problemsBefore = collector.problems.length;
    let documents = 0;
    for (const file of (await collector.attempt(() => manifestFiles(path))) ?? []) {
      const identity = identityOf(file);
      if (!documentsIn.has(identity)) {
        const text = (await collector.attempt(() => readText(file, MANIFEST_LIMITS.fileBytes))) ?? '';
        size += text.length;
        if (size > MANIFEST_LIMITS.totalBytes) {
          throw new InputError(
            `${file}: the manifests pass the limit of ${MANIFEST_LIMITS.totalBytes / MIB} MiB in all`,
          );
        }
        documentsIn.set(identity, collector.addFile(text, file));
      }
      documents += documentsIn.get(identity) ?? 0;
    }
    // An empty checkout or a failed pipe must not read as "nothing is declared".
    if (documents === 0 && collector.problems.length === problemsBefore) {
      collector.fail(
        `${nameOf(path)}: holds no manifests; give a .yaml, .yml or .json file, or a folder with some`,
      );
    }
  }
  return collector.result();
}

/** @internal Lets a test load a text with no file. */
export function parseManifests(text: string, file: string, options: ParseOptions = {}): Manifests {
  const collector = new Collector(options);
  collector.addFile(text, file);
  return collector.result();
}

function nameOf(file: string): string {
  return file === '-' ? 'standard input' : file;
}

class Collector {
  readonly problems: Problem[] = [];
  private readonly nodes: AcmsNode[] = [];
  private readonly configs: AcmsConfig[] = [];
  private errors = 0;
  private readonly files: string[] = [];
  private readonly declared = new Map<string, Locator>();

  constructor(private readonly options: ParseOptions) {}

  /** Returns how many documents the text holds. */
  addFile(text: string, file: string): number {
    this.files.push(file);
    let documents = 0;
    for (const document of yamlDocuments(text, nameOf(file))) {
      if (this.full) break;
      if ('problem' in document) {
        this.report([document.problem]);
      } else if (document.value !== undefined) {
        this.problems.push(...document.warnings);
        documents += this.add(document.value, document.locate);
      }
    }
    return documents;
  }

  async attempt<T>(action: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await action();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fail(error.message);
      return undefined;
    }
  }

  fail(message: string): void {
    this.report([{ severity: 'error', message }]);
  }

  private get full(): boolean {
    return this.errors >= MANIFEST_LIMITS.errors;
  }

  private report(errors: readonly Problem[]): void {
    if (this.full) return;
    this.problems.push(...errors);
    this.errors += errors.length;
    if (this.errors >= MANIFEST_LIMITS.errors) {
      this.problems.push({ severity: 'error', message: 'reading stopped here; there may be more errors' });
    }
  }

  result(): Manifests {
    const { problems, files } = this;
    return { nodes: this.nodes.sort(byName), configs: this.configs.sort(byName), problems, files };
  }

  private add(value: unknown, locate: Locator): number {
    if (this.full) return 1;
    const { kind, items } = dataOf(value);
    if (textOf(kind)?.endsWith('List') && Array.isArray(items)) {
      const counts = listOf(items).map((item, index) =>
        this.add(item, (path) => locate(['items', index, ...path])),
      );
      return counts.reduce((sum, each) => sum + each, 0);
    }
    const parsed = parseResource(value, locate, this.options);
    if (parsed.kind === 'invalid') this.report(parsed.problems.toSorted(byPlace));
    if (parsed.kind === 'node' && this.isFirst('AcmsNode', parsed.node, locate)) this.nodes.push(parsed.node);
    if (parsed.kind === 'config' && this.isFirst('AcmsConfig', parsed.config, locate))
      this.configs.push(parsed.config);
    return 1;
  }

  private isFirst(kind: string, resource: Named, locate: Locator): boolean {
    const title = `${kind} ${displayName(resource)}`;
    const earlier = this.declared.get(title)?.(['metadata', 'name']);
    if (earlier === undefined) {
      this.declared.set(title, locate);
      return true;
    }
    const message = `${title} is already declared at ${placeText(earlier)}; rename or remove one`;
    this.report([{ severity: 'error', message, place: locate(['metadata', 'name']) }]);
    return false;
  }
}
