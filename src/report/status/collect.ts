/** The collection rows that would turn on the figures that a node does not collect. */
import { weightOf } from '../../model/collection-weights.js';
import { FIGURE_CLASSES, FIGURES, type FigureClass } from '../../model/figures/catalogue.js';
import type { NodeStatus, ProcessStatus } from '../../model/figures/status.js';
import { canonicalName, type Row } from '../../model/rows.js';
import { printable } from '../../text/printable.js';

/** An item of an AcmsConfig's `spec.collections`. */
export interface CollectionLine {
  readonly entity: string;
  readonly name: string;
  readonly class: FigureClass;
  readonly state: 'enabled';
}

/**
 * One row for each class, since the table holds only 20. A more specific row that is disabled would
 * win over it, so each of those among the node's running `rows` gets a line too.
 */
export function collectionsToEnable({ processes }: NodeStatus, rows: readonly Row[] = []): CollectionLine[] {
  const disabled = rows.filter(({ values }) => values.state === 'disabled');
  const lines = new Map<string, CollectionLine>();
  for (const each of FIGURE_CLASSES) {
    const add = (entity: string, name: string): unknown =>
      lines.set([entity, name, each].join('/'), { entity, name, class: each, state: 'enabled' });
    for (const process of processes.filter((one) => lacks(one, each))) {
      add('*', '*');
      for (const { id } of disabled.filter((row) => mayGovern(row, process, each)))
        add(id.entity ?? '*', canonicalName('collections', id));
    }
  }
  return [...lines.values()];
}

function lacks({ entity, figures }: ProcessStatus, each: FigureClass): boolean {
  return FIGURES[entity].some(
    (figure) => figure.class === each && figures[figure.name]?.kind === 'notCollected',
  );
}

/** A row names the ACC, the TSC or the QTI by its process name, which we do not have, so there any name may fit. */
function mayGovern(row: Row, { entity, name }: ProcessStatus, each: FigureClass): boolean {
  const ref = name === '' ? { ...row, id: { ...row.id, name: '*' } } : row;
  return weightOf(ref, { entity, name, class: each }) !== undefined;
}

/** As they go into the `spec` of an AcmsConfig. */
export function manifestLines(lines: readonly CollectionLine[]): string[] {
  const items = lines.map(({ entity, name, class: each }) => {
    const named = name === '*' ? '' : ` name: ${printable(JSON.stringify(name))},`;
    return `  - { entity: ${entity === '*' ? '"*"' : entity},${named} class: ${each}, state: enabled }`;
  });
  return ['collections:', ...items];
}
