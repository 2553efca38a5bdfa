/**
 * Runs in the reader's browser: filters the fleet, and opens a node's findings under its row. `arrange` brings a
 * document into line with what the reader has chosen: this one, or a newer one that is about to replace it.
 */
export const SCRIPT = `
document.documentElement.className = 'scripted';
const opened = new Set();
let searched = new WeakMap();

function rowsOf(page) {
  return page.querySelectorAll('#fleet > tbody > tr[data-tags]');
}

function sectionOf(row) {
  return row.ownerDocument.getElementById(row.id.slice('row-'.length));
}

function showFindings(row) {
  const open = opened.has(row.id);
  row.querySelector('.opener').setAttribute('aria-expanded', open);
  row.ownerDocument.getElementById('under-' + row.id)?.remove();
  if (!open) return;
  const under = row.ownerDocument.createElement('tr');
  under.id = 'under-' + row.id;
  under.className = 'opened';
  const cell = under.insertCell();
  cell.colSpan = row.cells.length;
  cell.append(sectionOf(row).querySelector('.details').cloneNode(true));
  row.after(under);
}

function textOf(row) {
  if (!searched.has(row)) {
    const told = sectionOf(row)?.querySelectorAll('td:not([data-title="First seen"]), .notice') ?? [];
    const text = [row.cells[0], ...told].map((part) => part.textContent).join(' ');
    searched.set(row, (text + ' ' + row.dataset.words).toLowerCase());
  }
  return searched.get(row);
}

function filter(page) {
  const words = (document.getElementById('words')?.value ?? '').toLowerCase().split(/\\s+/).filter(Boolean);
  const tags = [...document.querySelectorAll('#filter select')].map((select) => select.value).filter(Boolean);
  const rows = rowsOf(page);
  let shown = 0;
  for (const row of rows) {
    const own = row.dataset.tags.split(' ');
    const wanted = tags.every((tag) => own.includes(tag)) && words.every((word) => textOf(row).includes(word));
    for (const part of [row, page.getElementById('under-' + row.id), sectionOf(row)]) if (part) part.hidden = !wanted;
    if (wanted) shown += 1;
  }
  const all = rows.length + (rows.length === 1 ? ' node' : ' nodes');
  page.getElementById('shown').textContent = shown === rows.length ? all : 'Filtered: ' + shown + ' of ' + all;
}

function arrange(page) {
  if (!page.getElementById('filter')) return;
  for (const link of page.querySelectorAll('a.opener')) {
    const [row, button] = [link.closest('tr'), page.createElement('button')];
    for (const { name, value } of link.attributes) if (name !== 'href') button.setAttribute(name, value);
    button.textContent = link.textContent;
    link.replaceWith(button);
    row.classList.add('opens');
    showFindings(row);
  }
  searched = new WeakMap();
  page.getElementById('filter').hidden = false;
  filter(page);
}

addEventListener('click', ({ target }) => {
  const row = target.closest?.('.opens');
  if (!row || target.closest('a')) return;
  if (!opened.delete(row.id)) opened.add(row.id);
  showFindings(row);
});
addEventListener('input', () => filter(document));
addEventListener('reset', () => setTimeout(() => dispatchEvent(new Event('input'))));
addEventListener('submit', (event) => event.preventDefault());
addEventListener('DOMContentLoaded', () => arrange(document));

// A table is laid out again for each part of it that arrives. So a new visit draws the first rows, and then the rest.
const drawAll = () => document.documentElement.classList.remove('opening');
if (performance.getEntriesByType('navigation')[0]?.type === 'navigate' && !location.hash)
  document.documentElement.classList.add('opening');
addEventListener('DOMContentLoaded', () => requestAnimationFrame(() => setTimeout(drawAll, 100)));
for (const event of ['input', 'keydown', 'scroll']) addEventListener(event, drawAll, { once: true });
`;
