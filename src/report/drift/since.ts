/** What became of a node's findings between two reports. */
import type { Finding, Report } from '../../model/report.js';

/**
 * - `new`: not in the older report, or not with these values.
 * - `unchanged`: in both.
 * - `mended`: gone, and the newer report looked there.
 * - `unverified`: gone, but the newer report did not look, so it may still be true.
 */
export const CHANGES = ['new', 'unchanged', 'mended', 'unverified'] as const;
export type Change = (typeof CHANGES)[number];

/** `change` is set only in a comparison, and never for Unmanaged, which is not drift. */
export interface Entry extends Finding {
  readonly change?: Change;
}

export interface Compared {
  /** The newer report's findings. */
  readonly findings: readonly Entry[];
  /** The older report's findings that are gone, each with a message that says why. */
  readonly former: readonly Entry[];
}

/** The wording and the source may differ between reports of the same fault. */
function identity({ type, layer, table, key, field, desired, actual }: Finding): string {
  return JSON.stringify([type, layer, table, key, field, desired, actual]);
}

function place({ layer, table }: Finding, key?: string, field?: string): string {
  return JSON.stringify([layer, table, key, field]);
}

/** `now` is left out for a node that the newer report lacks, and `before` for one that the older lacks. */
export function compare(
  now: Report | undefined,
  before: Report | undefined,
  declared: (old: Finding) => boolean = () => true,
): Compared {
  const [current, older] = [now?.findings ?? [], before?.findings ?? []];
  const [known, lasting] = [new Set(older.map(identity)), new Set(current.map(identity))];
  const byPlace = new Map(current.map((finding) => [place(finding, finding.key, finding.field), finding]));
  const findings = current.map((finding): Entry => {
    if (finding.type === 'Unmanaged') return finding;
    return { ...finding, change: known.has(identity(finding)) ? 'unchanged' : 'new' };
  });
  const former = older.flatMap((was): Entry[] => {
    // Its waiver may be long over, and the newer report has no word of that.
    const old = was.waiver ? { ...was, waiver: undefined } : was;
    if (old.type === 'Unmanaged' || lasting.has(identity(old))) return [];
    const heir =
      byPlace.get(place(old, old.key, old.field)) ??
      byPlace.get(place(old, old.key)) ??
      byPlace.get(place(old));
    const doubt =
      doubtAbout(old, now, heir) ?? (heir || declared(old) ? undefined : 'it is no longer declared');
    if (doubt !== undefined) return [{ ...old, change: 'unverified', message: `may still be so: ${doubt}` }];
    // The same setting is wrong in another way, and shows as new.
    if (heir !== undefined) return [];
    return [
      { ...old, change: 'mended', message: old.type === 'Unread' ? 'it is read now' : 'no longer found' },
    ];
  });
  return { findings, former };
}

/** `heir` is the newer finding about the same field, or about its whole row or table. */
function doubtAbout(old: Finding, now: Report | undefined, heir: Finding | undefined): string | undefined {
  if (now === undefined) return 'the node is not in this report';
  if (now.skipped !== undefined) return 'the node was skipped';
  if (heir?.type === 'Unread') return 'it could not be read';
  if (heir?.type === 'Unmanaged') return 'the row is no longer managed';
  if (heir !== undefined) return undefined;
  if (!now.tables[old.layer].includes(old.table)) return 'the table is no longer audited';
  if (now.omittedFindings) return "the report leaves out some of the node's findings";
  return isUnexplained(now, old.layer) ? 'the layer was not read' : undefined;
}

/** Whether a layer's state is unknown though no finding says which of its tables was not read. */
export function isUnexplained(report: Report, layer: Finding['layer']): boolean {
  const unread = report.findings.filter(({ type }) => type === 'Unread');
  if (unread.some((finding) => finding.layer === layer)) return false;
  if (report.layers[layer] === 'Unknown') return true;
  return report.state === 'Unknown' && unread.length === 0 && report.layers[layer] === undefined;
}
