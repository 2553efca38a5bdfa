/** A table of details. On a phone each row becomes a card, so each cell carries its column's title. */
import { markup, type Content } from '../../formats/markup.js';

/** Nothing, if there are no rows. */
export function tableHtml(titles: readonly string[], rows: readonly (readonly Content[])[]): Content {
  const head = titles.map((title) => markup`<th scope="col">${title}</th>`);
  const body = rows.map(
    (cells) =>
      markup`<tr>${cells.map((cell, at) => markup`<td data-title="${titles[at]}">${cell}</td>`)}</tr>`,
  );
  return (
    rows.length > 0 &&
    markup`<table class="cards"><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`
  );
}
