/** Diagnoses for a person to read. */
import type picocolors from 'picocolors';
import { groupBy } from '../data/group-by.js';
import { displayName } from '../model/node.js';
import { printable } from '../text/printable.js';
import { count } from '../text/words.js';
import type { Diagnosis, Step } from './steps.js';

type Colors = ReturnType<typeof picocolors.createColors>;

/** In a larger fleet, a node with nothing to report takes one line. */
const MAX_NODES_IN_FULL = 3;
const MAX_ITEMS_SHOWN = 10;
const INDENT = ' '.repeat(11);

const MARKS = {
  ok: ['ok', 'green'],
  warning: ['warning', 'yellow'],
  failed: ['FAILED', 'red'],
  skipped: ['skipped', 'dim'],
} as const;

export function diagnosesText(diagnoses: readonly Diagnosis[], colors: Colors): string {
  const brief = (one: Diagnosis): boolean => diagnoses.length > MAX_NODES_IN_FULL && !one.steps.some(isFault);
  const inBrief = diagnoses.filter(brief).map((one) => `${heading(one, colors)}  ${colors.green('ok')}`);
  const inFull = diagnoses.filter((one) => !brief(one)).map((one) => nodeLines(one, colors));
  const blocks = [inBrief, ...inFull, [summary(diagnoses)]].filter((lines) => lines.length > 0);
  return `${blocks.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function isFault({ status }: Step): boolean {
  return status === 'failed' || status === 'warning';
}

function heading(diagnosis: Diagnosis, colors: Colors): string {
  return `${colors.bold(printable(displayName(diagnosis)))} (${printable(diagnosis.host)})`;
}

function nodeLines(diagnosis: Diagnosis, colors: Colors): string[] {
  const steps = folded(diagnosis.steps);
  const width = Math.max(...steps.map(({ name }) => name.length));
  // Later faults on a path often follow from its first, so only that one gets its remedy. The node's own stand alone.
  const firstFault = ({ path }: Step): Step | undefined =>
    steps.find((step) => step.path === path && step.status === 'failed') ??
    steps.find((step) => step.path === path && isFault(step));
  const lines = steps.flatMap((step) => {
    const [mark, hue] = MARKS[step.status];
    const line = `  ${colors[hue](mark.padEnd(7))}  ${step.name.padEnd(width)}  ${printable(step.detail)}`;
    const notes = [
      ...itemLines(step),
      ...(step.path === 'node' || step === firstFault(step) ? remedyLines(step, colors) : []),
    ];
    return [line, ...notes.map((note) => INDENT + note)];
  });
  return [heading(diagnosis, colors), ...lines];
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

function remedyLines({ remedy }: Step, colors: Colors): string[] {
  if (!remedy) return [];
  const commands = (remedy.commands ?? []).map((command) => `  ${colors.cyan(printable(command))}`);
  return [`${colors.bold('To fix:')} ${printable(remedy.advice)}`, ...commands];
}

function summary(diagnoses: readonly Diagnosis[]): string {
  const passed = diagnoses.filter(({ healthy }) => healthy);
  const warned = passed.filter(({ steps }) => steps.some(isFault)).length;
  return (
    `${passed.length} of ${count(diagnoses.length, 'node')} passed${warned > 0 ? `, ${warned} with warnings` : ''}. ` +
    'Nothing was written, so the rights to write are untested.'
  );
}
