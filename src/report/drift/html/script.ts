/** Runs in the reader's browser: filters the fleet, and opens a node's findings under its row. */
export const SCRIPT = `
document.documentElement.className = 'scripted';

function toggle(node) {
  const open = !node.opened;
  if (open) {
    node.opened = document.createElement('tr');
    node.opened.className = 'opened';
    const cell = node.opened.insertCell();
    cell.colSpan = node.row.cells.length;
    cell.append(node.section.querySelector('.details').cloneNode(true));
    node.row.after(node.opened);
  } else {
    node.opened.remove();
    node.opened = undefined;
  }
  node.button.setAttribute('aria-expanded', open);
}

function nodeOf(row) {
  const link = row.querySelector('a');
  const section = link && document.getElementById(link.hash.slice(1));
  const told = section ? [...section.querySelectorAll('td, .notice')] : [];
  const text = [row.cells[0], ...told].map((part) => part.textContent).join(' ');
  const node = { row, section, tags: row.dataset.tags.split(' '), text: (text + ' ' + row.dataset.labels).toLowerCase() };
  if (!link) return node;
  node.button = document.createElement('button');
  node.button.textContent = link.textContent;
  node.button.setAttribute('aria-expanded', false);
  link.replaceWith(node.button);
  row.classList.add('opens');
  row.addEventListener('click', () => toggle(node));
  return node;
}

function filter(form, nodes) {
  const words = form.elements.words.value.toLowerCase().split(/\\s+/);
  const tags = [...form.querySelectorAll('select')].map((select) => select.value).filter(Boolean);
  let shown = 0;
  for (const node of nodes) {
    const wanted = tags.every((tag) => node.tags.includes(tag)) && words.every((word) => node.text.includes(word));
    for (const part of [node.row, node.opened, node.section]) if (part) part.hidden = !wanted;
    if (wanted) shown += 1;
  }
  const all = nodes.length + (nodes.length === 1 ? ' node' : ' nodes');
  form.elements.shown.value = shown === nodes.length ? all : 'Filtered: ' + shown + ' of ' + all;
}

addEventListener('DOMContentLoaded', () => {
  const form = document.getElementById('filter');
  const nodes = [...document.getElementById('fleet').tBodies[0].rows].map(nodeOf);
  form.addEventListener('input', () => filter(form, nodes));
  form.addEventListener('reset', () => setTimeout(() => filter(form, nodes)));
  form.addEventListener('submit', (event) => event.preventDefault());
  form.hidden = false;
  filter(form, nodes);
});
`;
