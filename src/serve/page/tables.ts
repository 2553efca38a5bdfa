/** The tables that the audit read, active beside stored. */
import { TABLES } from '../../model/catalogue/index.js';
import type { Report } from '../../model/report.js';
import { layersOf, type Field, type Layer } from '../../model/table.js';
import { valueHtml } from '../../report/drift/html/node-details.js';
import { markup, type Content, type Markup } from '../../report/formats/markup.js';
import type { PairedRow, PairedTable } from '../../report/tables/paired.js';
import { count } from '../../text/words.js';

const UNREAD = markup`<span class="old">not read</span>`;

export function tablesHtml(tables: readonly PairedTable[], report: Report): Content {
  return tables.map((paired) => {
    const { table, rows, unread } = paired;
    const layers = TABLES[table].layers.filter((layer) => report.tables[layer].includes(table));
    const single = TABLES[table].rows === 'single';
    const differing = rows.reduce((sum, { only, differs }) => sum + (only ? 1 : differs.length), 0);
    const failed = layers.filter((layer) => unread?.[layer] !== undefined);
    const remarks = [
      !single && failed.length < layers.length && count(rows.length, 'row'),
      differing > 0 && `${count(differing, 'difference')} between the layers`,
      failed.length > 0 && `${failed.join(' and ')} not read`,
    ];
    const head = ['Setting', ...layers, 'Remark'].map((title) => markup`<th scope="col">${title}</th>`);
    const empty =
      failed.length < layers.length && markup`<p class="none">${single ? 'Not running.' : 'No rows.'}</p>`;
    return markup`<details id="table-${table}" class="paired"><summary><b>${table}</b> <span class="none">${remarks.filter(Boolean).join('; ')}</span></summary>${[
      failed.map((layer) => markup`<p class="notice"><b>Not read: ${layer}</b><br>${unread?.[layer]}</p>`),
      rows.length === 0
        ? empty
        : markup`<table><thead><tr>${head}</tr></thead><tbody>${rows.map((row) => rowHtml(paired, row, layers))}</tbody></table>`,
    ]}</details>`;
  });
}

function line(kind: string, title: string, cells: readonly Content[], remark: Content): Markup {
  return markup`<tr class="${kind}${remark ? ' differs' : ''}"><th scope="row">${title}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}<td>${remark}</td></tr>`;
}

function rowHtml({ table, unread }: PairedTable, row: PairedRow, layers: readonly Layer[]): Content {
  const valueOf = (field: Field, layer: Layer): Content => {
    if (!layersOf(field).includes(layer)) return undefined;
    if (row[layer] === undefined) return unread?.[layer] !== undefined && UNREAD;
    const fault = layer === 'active' ? row.faults?.[field.name] : undefined;
    return [valueHtml(row[layer][field.name]) || UNREAD, fault !== undefined && `, but ${fault}`];
  };
  const fields = TABLES[table].fields.map((field) =>
    line(
      'field',
      field.name,
      layers.map((layer) => valueOf(field, layer)),
      row.differs.includes(field.name) && 'differs',
    ),
  );
  if (TABLES[table].rows === 'single' && !row.stale) return fields;
  const presence = layers.map((layer) =>
    unread?.[layer] === undefined ? (row[layer] ? 'present' : 'absent') : UNREAD,
  );
  const remark = row.only ? `${row.only} only` : row.stale && 'stale: the process has stopped';
  return [line('row', (row.label ?? row.key) || table, presence, remark), fields];
}
