/** Drift reports to the AcmsWaiver documents that cover exactly their drift. */
import { digest } from '../../data/digest.js';
import { groupBy } from '../../data/group-by.js';
import { InputError } from '../../io/errors.js';
import { MANIFEST_LIMITS } from '../../manifests/limits.js';
import { parseResource } from '../../manifests/resource.js';
import { API_VERSION } from '../../model/node.js';
import { isDrift, isWaivable, isWaived, type DriftReport, type Finding } from '../../model/report.js';
import { NAME_LABEL } from '../../model/selector.js';
import type { WaivedSetting } from '../../model/waiver.js';
import { printable } from '../../text/printable.js';
import { timestamp } from '../../text/timestamp.js';

interface Request {
  readonly name?: string;
  readonly reason: string;
  readonly lifetimeMs: number;
  readonly now: Date;
}

interface Drafts {
  readonly documents: readonly object[];
  /** How many they select. */
  readonly nodes: number;
  readonly expires: string;
}

/** Nodes of one namespace that have the same drift share a document. */
export function draftWaivers(items: readonly DriftReport[], request: Request): Drafts {
  const { reason, now, lifetimeMs } = request;
  const expires = timestamp(now.getTime() + lifetimeMs);
  // What a waiver covers now is left out only if that one lasts, and is not about to be replaced by this.
  const needsCover = (finding: Finding): boolean =>
    isWaivable(finding) &&
    (finding.waiver
      ? isWaived(finding) &&
        (Date.parse(finding.waiver.expires) < Date.parse(expires) ||
          finding.waiver.name.replace(/-\d+$/, '') === request.name ||
          finding.waiver.name === request.name)
      : isDrift(finding));
  const parts = items.flatMap(({ metadata, report }) =>
    slices(settingsOf(report.findings.filter(needsCover))).map((settings) => ({ ...metadata, settings })),
  );
  const base = request.name ?? nameFor(now, parts);
  const documents = [...groupBy(parts, ({ namespace }) => namespace)].flatMap(([namespace, own]) =>
    [...groupBy(own, ({ settings }) => JSON.stringify(settings)).values()].map((alike, index, all) => ({
      apiVersion: API_VERSION,
      kind: 'AcmsWaiver',
      metadata: { name: all.length > 1 ? `${base}-${index + 1}` : base, namespace },
      spec: {
        nodeSelector: selectorOf(alike.map(({ name }) => name)),
        settings: alike[0]?.settings,
        reason,
        expires,
      },
    })),
  );
  documents.forEach(requireValid);
  return { documents, expires, nodes: items.filter(({ report }) => report.findings.some(needsCover)).length };
}

/** A setting that differs on both layers is named once. */
function settingsOf(findings: readonly Finding[]): WaivedSetting[] {
  const alike = groupBy(findings, ({ table, key, field }) => JSON.stringify([table, key, field]));
  return [...alike.values()].flatMap((same) =>
    same.slice(0, 1).map(({ table, key, field, layer }) => ({
      table,
      key,
      ...(field !== undefined && { field }),
      ...(same.every((each) => each.layer === layer) && { layer }),
    })),
  );
}

function slices(settings: readonly WaivedSetting[]): WaivedSetting[][] {
  const { rows } = MANIFEST_LIMITS;
  return Array.from({ length: Math.ceil(settings.length / rows) }, (_, at) =>
    settings.slice(at * rows, (at + 1) * rows),
  );
}

function selectorOf(names: readonly string[]): object {
  return names.length === 1
    ? { matchLabels: { [NAME_LABEL]: names[0] } }
    : { matchExpressions: [{ key: NAME_LABEL, operator: 'In', values: names }] };
}

/** Two waivers of one second must not replace each other in the cluster. */
function nameFor(now: Date, content: unknown): string {
  const stamp = timestamp(now.getTime()).replace(/[-:Z]/g, '').replace('T', '-');
  return `waiver-${stamp}-${digest(content).slice(0, 6)}`;
}

/** An invalid waiver would stop every write to its nodes. */
function requireValid(document: object): void {
  const parsed = parseResource(document, () => undefined, {});
  if (parsed.kind === 'invalid')
    throw new InputError(
      printable(`no waiver is printed, because it would not be valid: ${parsed.problems[0]?.message ?? ''}`),
    );
}
