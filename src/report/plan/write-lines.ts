import { rowLabel, settingLabel } from '../../model/rows.js';
import type { Values } from '../../model/table.js';
import type { Write } from '../../reconcile/port.js';
import { printable } from '../../text/printable.js';
import { shown } from '../findings/wording.js';
import { inset, type Style } from '../formats/colors.js';
import { columns } from '../formats/columns.js';
import { indent } from '../formats/terminal.js';

const ACTIONS = {
  add: { sign: '+', hue: 'green' },
  set: { sign: '~', hue: 'yellow' },
  delete: { sign: '-', hue: 'red' },
} as const;

/** Past the layer and the sign. */
const MARGIN = 10;

/** `collections exc/ORDERS/runtime`. */
export function subjectOf(write: Write): string {
  return settingLabel(write.table, rowLabel(write.table, write));
}

/** Each field that a write sets or takes away, with `20 -> 30`, `30` or `was 20`. */
export function fieldChanges({ action, values, before }: Write): [field: string, change: string][] {
  if (action === 'delete') return Object.entries(before).map(([field, old]) => [field, `was ${shown(old)}`]);
  return Object.entries(values).map(([field, value]) => {
    const old = before[field];
    if (old === value) return [field, `${shown(value)} (unchanged)`];
    return [field, old === undefined ? shown(value) : `${shown(old)} -> ${shown(value)}`];
  });
}

export function reachWords(nodes: readonly string[]): string {
  return `shared: written once, and reaches ${nodes.join(', ')}`;
}

/** A line for the write, then an indented one for each field. `notes` adds a remark to a field. */
export function writeLines(write: Write, style: Style, notes: Values = {}): string[] {
  const { sign, hue } = ACTIONS[write.action];
  const deed = style[hue](`${sign} ${write.action} ${printable(subjectOf(write))}`);
  const sources = write.sources.length === 0 ? '' : style.dim(`from ${printable(write.sources.join(', '))}`);
  const fields = fieldChanges(write).map(([field, change]) =>
    [field, change, notes[field] ?? ''].map(printable),
  );
  const reach = write.reaches ? [style.cyan(printable(reachWords(write.reaches)))] : [];
  const [head = '', ...rest] = columns([[deed, sources]], inset(style, MARGIN - 2));
  return [
    `${write.layer}  ${head}`,
    ...indent(
      rest.map((line) => line.trimStart()),
      MARGIN,
    ),
    ...indent([...columns(fields, inset(style, MARGIN)), ...reach], MARGIN),
  ];
}
