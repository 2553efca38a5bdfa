/** Diagnoses for a person to read. */
import { groupBy } from '../data/group-by.js';
import { displayName } from '../model/node.js';
import { inset, type Style } from '../report/formats/colors.js';
import { rowLines } from '../report/formats/columns.js';
import { indent, page } from '../report/formats/terminal.js';
import { wrap } from '../report/formats/wrap.js';
import { printable } from '../text/printable.js';
import { count } from '../text/words.js';
import type { Diagnosis, Step } from './steps.js';

/** In a larger fleet, only the faults are shown. */
const MAX_NODES_IN_FULL = 3;
const MAX_ITEMS_SHOWN = 10;
const MARK_WIDTH = 7;
const NOTE_INDENT = 11;
/** A list of names is wrapped even in a pipe. */
const NAMES_WIDTH = 80;

const MARKS = {
  ok: ['ok', 'green'],
  warning: ['warning', 'yellow'],
  failed: ['FAILED', 'red'],
  skipped: ['skipped', 'dim'],
} as const;

/** Nodes with the same result share a block, which shows the steps of the first. */
export function diagnosesText(diagnoses: readonly Diagnosis[], style: Style): string {
  const isBrief = diagnoses.length > MAX_NODES_IN_FULL;
  const groups = [...groupBy(diagnoses, resultOf).values()].sort((a, b) => gravity(a) - gravity(b));
  const blocks = groups.map((group) => groupLines(group, isBrief, style));
  return page([...blocks, fitted(summary(diagnoses), style)]);
}

function isFault({ status }: Step): boolean {
  return status === 'failed' || status === 'warning';
}

/** The worst comes last, where it stays on the screen. */
function gravity([first]: readonly Diagnosis[]): number {
  return Number(first?.steps.some(isFault)) + Number(first?.healthy === false);
}

/** The faults, without what any two nodes differ in: names, addresses, ports and keys. */
function resultOf({ name, host, steps }: Diagnosis): string {
  const own = new Set([name.toLowerCase(), host.toLowerCase()]);
  const general = (text: string): string =>
    text
      .replace(/SHA256:\S+|^Bubble Babble: .*|(?<=port |[\w\]]:)\d+\b|\b\d+(?:\.\d+){3}\b/g, '')
      .replace(/[\w.-]*\w/g, (word) => (own.has(word.toLowerCase()) ? '' : word));
  const faults = steps
    .filter(isFault)
    .map((step) => [step.name, step.status, general(step.detail), step.items?.map(general)]);
  return JSON.stringify(faults);
}

function fitted(line: string, { width }: Style): string[] {
  return wrap(line, width ?? Infinity);
}

function groupLines(group: readonly Diagnosis[], isBrief: boolean, style: Style): string[] {
  const [first] = group;
  if (!first) return [];
  const nameOf = (one: Diagnosis): string => style.bold(printable(displayName(one)));
  const about = group.length === 1 ? printable(first.host) : count(group.length, 'node');
  const heading = wrap(`${group.map(nameOf).join(', ')} (${about})`, style.width ?? NAMES_WIDTH);
  const steps = folded(first.steps);
  if (isBrief && !steps.some(isFault)) return [...heading, `  ${style.green('ok')}`];
  const whose =
    group.length === 1 ? [] : [`  The same result on each. This is ${printable(displayName(first))}'s:`];
  return [...heading, ...whose, ...stepLines(isBrief ? steps.filter(isFault) : steps, style)];
}

function stepLines(steps: readonly Step[], style: Style): string[] {
  // Later faults on a path often follow from its first, so only that one gets its remedy. The node's own stand alone.
  const firstFault = ({ path }: Step): Step | undefined =>
    steps.find((step) => step.path === path && step.status === 'failed') ??
    steps.find((step) => step.path === path && isFault(step));
  const rows = steps.map(({ status, name, detail }) => {
    const [mark, hue] = MARKS[status];
    return [style[hue](mark) + ' '.repeat(MARK_WIDTH - mark.length), name, printable(detail)];
  });
  const lines = rowLines(rows, inset(style));
  const below = inset(style, NOTE_INDENT);
  return steps.flatMap((step, index) => {
    const notes = [
      ...itemLines(step).flatMap((item) => wrap(item, below.width ?? Infinity, 2)),
      ...(step.path === 'node' || step === firstFault(step) ? remedyLines(step, below) : []),
    ];
    return [...indent(lines[index] ?? []), ...indent(notes, NOTE_INDENT)];
  });
}

/** Tables that one tool read with the same result share a line. */
function folded(steps: readonly Step[]): Step[] {
  const groups = groupBy(steps, (step) => {
    const alike =
      step.table && !step.items && `${toolOf(step)} ${step.status} ${isFault(step) ? step.detail : ''}`;
    return typeof alike === 'string' ? alike : step;
  });
  return [...groups.values()].flatMap((group) => {
    const [first, second] = group;
    if (!first || !second) return group;
    const tables = group.map(({ table }) => table).join(', ');
    const detail = isFault(first) ? `${tables}: ${first.detail}` : tables;
    return { ...first, name: `${toolOf(first)} tables`, detail };
  });
}

function toolOf({ name }: Step): string {
  return name.slice(0, name.lastIndexOf(' '));
}

function itemLines({ items = [] }: Step): string[] {
  const lines = items.slice(0, MAX_ITEMS_SHOWN).map((item) => `- ${printable(item)}`);
  const more = items.length - lines.length;
  return more > 0 ? [...lines, `- and ${more} more; -o yaml lists them all`] : lines;
}

/** A command stays on one line, to be pasted. */
function remedyLines({ remedy }: Step, style: Style): string[] {
  if (!remedy) return [];
  const commands = (remedy.commands ?? []).map((command) => `  ${style.cyan(printable(command))}`);
  return [...fitted(`${style.bold('To fix:')} ${printable(remedy.advice)}`, style), ...commands];
}

function summary(diagnoses: readonly Diagnosis[]): string {
  const passed = diagnoses.filter(({ healthy }) => healthy);
  const warned = passed.filter(({ steps }) => steps.some(isFault)).length;
  return (
    `${passed.length} of ${count(diagnoses.length, 'node')} passed${warned > 0 ? `, ${warned} with warnings` : ''}. ` +
    'Nothing was written, so the rights to write are untested.'
  );
}
