/** `describe`, for a terminal. */
import { TABLES } from '../../model/catalogue/index.js';
import { settingsOf } from '../../model/catalogue/settings.js';
import { TABLE_NAMES, type TableName } from '../../model/table.js';
import { inset, type Style } from '../formats/colors.js';
import { columns } from '../formats/columns.js';
import { indent, page } from '../formats/terminal.js';
import type { Facts } from './facts.js';

export function settingsText(settings: readonly Facts[], style: Style): string {
  return page(
    settings.map((facts) => [
      style.bold(facts.name),
      ...indent([facts.description, ...columns(factRows(facts), inset(style))]),
    ]),
    style,
  );
}

function factRows(facts: Facts): string[][] {
  return [
    ['Takes', facts.takes],
    ['Default', facts.default ?? (facts.life === 'key' ? 'none' : 'none that we know of')],
    ['Layers', facts.layers.join(' and ')],
    ['Restart', restartWords(facts)],
    ['Manifest', facts.path],
    ...facts.notes.map((note, index) => [index === 0 ? 'Notes' : '', note]),
  ];
}

function restartWords({ life, restart = 'ACMS' }: Facts): string {
  switch (life) {
    case 'dynamic':
      return 'none: it is dynamic, so a change takes effect at once';
    case 'static':
      return `${restart}: a change is only stored until then`;
    case 'activeOnly':
      return `none: a change takes effect at once, but is lost when ${restart} restarts`;
    case 'key':
      return 'none: it is part of what names a row';
  }
}

/** Each table's settings, a line for each. */
export function tablesText(tables: readonly TableName[], style: Style): string {
  const blocks = tables.map((table) => {
    const rows = settingsOf(table).map(({ column }) => [column.name, column.description]);
    return [`${style.bold(table)}: ${TABLES[table].description}`, ...indent(columns(rows, inset(style)))];
  });
  return page(blocks, style);
}

export function contentsText(style: Style): string {
  const rows = TABLE_NAMES.map((table) => [style.bold(table), TABLES[table].description]);
  return page(
    [columns(rows, style), ['Name a table to list its settings, or a setting to read about it.']],
    style,
  );
}
