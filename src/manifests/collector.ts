/** Texts to nodes and configs, with every problem in them. */
import { dataOf, listOf, textOf } from '../data/parsed.js';
import { InputError } from '../io/errors.js';
import type { AcmsConfig, Locator } from '../model/config.js';
import { displayName, type AcmsNode, type Named } from '../model/node.js';
import type { AcmsWaiver } from '../model/waiver.js';
import { MANIFEST_LIMITS } from './limits.js';
import { byPlace, placeText, type Problem } from './problem.js';
import { OUR_OUTPUT, parseResource, type ParseOptions } from './resource.js';
import { yamlDocuments } from './yaml/documents.js';

export class Collector {
  readonly problems: Problem[] = [];
  readonly nodes: AcmsNode[] = [];
  readonly configs: AcmsConfig[] = [];
  readonly waivers: AcmsWaiver[] = [];
  private errors = 0;
  private readonly declared = new Map<string, Locator>();

  constructor(private readonly options: ParseOptions) {}

  /** Returns how many documents the text holds. */
  addText(text: string, name: string): number {
    let documents = 0;
    for (const document of yamlDocuments(text, name)) {
      if (this.full) break;
      if ('problem' in document) {
        this.report([document.problem]);
      } else if (document.value !== undefined) {
        for (const warning of document.warnings) this.problems.push(warning);
        const before = this.problems.length;
        documents += this.add(document.value, document.locate);
        if (document.lookalike && this.problems.length > before)
          this.problems.splice(before, 0, document.lookalike);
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

  private add(value: unknown, locate: Locator): number {
    if (this.full) return 1;
    const { kind, items } = dataOf(value);
    if (OUR_OUTPUT.includes(textOf(kind) ?? '')) return 1;
    if (textOf(kind)?.endsWith('List') && Array.isArray(items)) {
      const counts = listOf(items).map((item, index) =>
        this.add(item, (path) => locate(['items', index, ...path])),
      );
      return counts.reduce((sum, each) => sum + each, 0);
    }
    if (textOf(kind)?.toLowerCase() === 'list' && items !== null) {
      const message = 'a list needs "kind: List", and its resources under items';
      this.report([{ severity: 'error', message, place: locate(['kind']) }]);
      return 1;
    }
    const parsed = parseResource(value, locate, this.options);
    if (parsed.kind === 'invalid') this.report(parsed.problems.toSorted(byPlace));
    if (parsed.kind === 'node' && this.isFirst('AcmsNode', parsed.node, locate)) this.nodes.push(parsed.node);
    if (parsed.kind === 'config' && this.isFirst('AcmsConfig', parsed.config, locate))
      this.configs.push(parsed.config);
    if (parsed.kind === 'waiver' && this.isFirst('AcmsWaiver', parsed.waiver, locate))
      this.waivers.push(parsed.waiver);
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
