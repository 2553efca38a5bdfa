/** The words that every format uses for findings. They hold foreign text: each format escapes them. */
import type { Correction, Finding, Report } from '../../model/report.js';
import { settingLabel } from '../../model/rows.js';
import { LAYERS, type Target } from '../../model/table.js';
import type { WaiverMark } from '../../model/waiver.js';

export const TITLES = {
  refused: 'Refused: these nodes get no writes',
  unread: 'Not read: the state of these is unknown',
  skipped: 'Skipped: these nodes were not contacted',
  pending: 'Pending a restart',
  waived: 'Waived: left alone until the waiver expires',
  unfixed: 'Drift that this plan does not fix (audit mode, a refusal, or no write can)',
} as const;

export const SKIP_REASONS: Readonly<Record<NonNullable<Report['skipped']>, string>> = {
  Suspended: 'suspended',
  NothingDeclared: 'no config declares anything',
};

/** An empty value would otherwise be invisible. */
export function shown(value: string): string {
  return value === '' ? '""' : value;
}

export function settingOf({ table, key, field }: Pick<Finding, 'table' | 'key' | 'field'>): string {
  return settingLabel(table, key ?? '', field);
}

/** `waived by inc-4711 until 2027-01-05T09:00:00Z: raised during the outage`. */
export function waiverWords({ name, expires, reason }: WaiverMark): string {
  return `waived by ${name} until ${expires}: ${reason}`;
}

/** A waived value is there on purpose, so a restart that replaces it is no cure. */
export function consequenceOf({ message, waiver }: Finding): string {
  return waiver ? message.replace(/ would fix it$/, ' would undo it') : message;
}

/** The finding's message, and its waiver if it has one. */
export function meaningOf(finding: Finding): string {
  return finding.waiver ? `${consequenceOf(finding)}; ${waiverWords(finding.waiver)}` : finding.message;
}

/** `is 20, declared 30`, or `was 20` of a finding that only an older report has. */
export function valuesOf({
  actual,
  desired,
  change,
}: Pick<Finding, 'actual' | 'desired'> & { readonly change?: string }): string {
  const verb = change === 'mended' || change === 'unverified' ? 'was' : 'is';
  const parts = [
    actual === undefined ? '' : `${verb} ${shown(actual)}`,
    desired === undefined ? '' : `declared ${shown(desired)}`,
  ];
  return parts.filter(Boolean).join(', ');
}

/** `active parameters, traps; stored traps`. */
export function targetList(targets: readonly (Target & Pick<Finding, 'key' | 'field'>)[]): string {
  return LAYERS.flatMap((layer) => {
    const settings = new Set(targets.filter((target) => target.layer === layer).map(settingOf));
    return settings.size === 0 ? [] : [`${layer} ${[...settings].join(', ')}`];
  }).join('; ');
}

/** Something that keeps a node from being audited or written. */
export interface Obstacle {
  /** What it concerns, where that is less than the node. */
  readonly what?: string;
  readonly why: string;
}

/** A node's Unread findings, one entry for each cause. */
export function unreadCauses(findings: readonly Finding[]): Obstacle[] {
  const unread = findings.filter(({ type }) => type === 'Unread');
  return [...new Set(unread.map(({ message }) => message))].map((why) => ({
    what: targetList(unread.filter(({ message }) => message === why)),
    why,
  }));
}

/** `3 in sync, 1 drifted`, without the amounts that are zero. */
export function tally(parts: readonly (readonly [amount: number, words: string])[]): string {
  return parts.flatMap(([amount, words]) => (amount > 0 ? [`${amount} ${words}`] : [])).join(', ');
}

export function commitWords(commit: string | undefined, show: (text: string) => string): string {
  return commit === undefined ? 'no recorded commit' : `commit ${show(commit)}`;
}

/** `20 -> 30`, or what happened to a whole row. */
export function correctionWords({ from, to }: Correction): string {
  if (from === undefined) return `added (${to ?? ''})`;
  return to === undefined ? `deleted (was ${from})` : `${shown(from)} -> ${shown(to)}`;
}
