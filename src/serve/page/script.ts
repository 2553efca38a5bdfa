/**
 * Runs in the reader's browser, after the report's own script. It asks for its page again and again, and changes only
 * what differs, so that the filter, the place, the focus and what is open all stay. It never compares the reader's
 * clock with the server's: the server words every age, and the script measures only its own silence.
 */
export const LIVE_SCRIPT = `
const EVERY_MS = 2000;
const LOST_AFTER_MS = 15000;
const NOT_LIVE = 'Not live: ';
// One clock stands still while the machine sleeps, and the other can be set back.
const instant = () => [performance.now(), Date.now()];
const since = (then) => Math.max(...instant().map((time, index) => time - then[index]));
let heard = instant();
let failed = false;
let asking = false;
let lastText;
let timer;

function judge() {
  const lost = failed || since(heard) > LOST_AFTER_MS;
  const banner = document.getElementById('lost');
  const minutes = Math.floor(since(heard) / 60000);
  const age = minutes > 0 ? ' ' + minutes + (minutes === 1 ? ' minute' : ' minutes') + ' ago' : '';
  const text = lost ? 'The server does not answer. This is what it last said' + age + ', and may no longer be true.' : '';
  if (banner.textContent !== text) banner.textContent = text;
  document.documentElement.classList.toggle('lost', lost);
  const title = (lost ? NOT_LIVE : '') + document.title.replace(NOT_LIVE, '');
  if (document.title !== title) document.title = title;
}

function morph(old, next) {
  if (old.isEqualNode(next)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.nodeValue = next.nodeValue);
  for (const name of old.getAttributeNames()) if (!next.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of next.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const spare = new Map();
  const keyOf = (node) => node.nodeName + '#' + (node.id ?? '');
  for (const child of [...old.childNodes].reverse()) {
    if (!spare.has(keyOf(child))) spare.set(keyOf(child), []);
    spare.get(keyOf(child)).push(child);
  }
  const children = [...next.childNodes].map((wanted) => {
    const own = spare.get(keyOf(wanted))?.pop();
    if (own) morph(own, wanted);
    return own ?? wanted;
  });
  for (const child of [...spare.values()].flat()) child.remove();
  let cursor = old.firstChild;
  for (const child of children) {
    if (cursor === child || cursor?.nextSibling === child) cursor = child.nextSibling;
    else old.insertBefore(child, cursor);
  }
}

/** Returns what scrolls the page so that most of what is in view stays where it is. */
function holdPlace() {
  const marks = scrollY === 0 ? [] : [...document.querySelectorAll('#fleet > tbody > tr, #live h2, #live summary')];
  const seen = marks
    .map((mark) => [mark, mark.getBoundingClientRect()])
    .filter(([, box]) => box.height > 0 && box.bottom > 0 && box.top < innerHeight);
  return () => {
    const moves = seen
      .filter(([mark]) => mark.offsetParent)
      .map(([mark, box]) => mark.getBoundingClientRect().top - box.top)
      .sort((a, b) => a - b);
    const move = moves[(moves.length - 1) >> 1] ?? 0;
    if (Math.abs(move) >= 1) scrollBy(0, move);
  };
}

/** A choice stays on offer though no node has it any more. */
function offer(select, value, label) {
  if (select && ![...select.options].some((option) => option.value === value)) select.add(new Option(label, value));
}

function update(page) {
  const code = (of) => [...of.head.querySelectorAll('script, style')].map((part) => part.textContent).join();
  if (!code(document).includes(code(page))) return location.reload();
  const chosen = [...document.querySelectorAll('#filter select')].map((select) => [select, select.value]);
  for (const [select, value] of chosen) offer(page.getElementById(select.id), value, select.selectedOptions[0].text);
  for (const { id } of document.querySelectorAll('details[open]')) page.getElementById(id)?.setAttribute('open', '');
  const focused = document.activeElement;
  const restorePlace = holdPlace();
  arrange(page);
  morph(document.getElementById('live'), page.getElementById('live'));
  for (const [select, value] of chosen) if (select.value !== value) select.value = value;
  if (focused !== document.activeElement) {
    // If its node has nothing left to open, the node's link takes the focus.
    const heir = focused.isConnected ? focused : focusedRow?.querySelector('a');
    heir?.focus({ preventScroll: true });
  }
  restorePlace();
  document.title = page.title;
}

let focusedRow;
addEventListener('focusin', ({ target }) => {
  focusedRow = document.getElementById(target.closest?.('#fleet > tbody > tr')?.id.replace('under-', ''));
});

async function refresh() {
  if (asking) return;
  clearTimeout(timer);
  asking = true;
  const asked = instant();
  try {
    const response = await fetch(location.origin + location.pathname, { signal: AbortSignal.timeout(LOST_AFTER_MS) });
    const text = await response.text();
    if (text !== lastText) {
      const page = new DOMParser().parseFromString(text, 'text/html');
      if (!page.getElementById('live')) throw new Error('the answer is not this page');
      update(page);
      lastText = text;
    }
    [heard, failed] = [asked, false];
  } catch {
    failed = true;
  }
  asking = false;
  judge();
  timer = setTimeout(refresh, Math.min(Math.max(EVERY_MS, 5 * since(asked)), LOST_AFTER_MS / 3));
}

/** The filter is kept in the address, so that it survives a visit to a node's page and can be sent to someone. */
function controls() {
  return [...document.querySelectorAll('#filter :is(input, select)')];
}

addEventListener('input', () => {
  const query = String(new URLSearchParams(controls().filter(({ value }) => value).map(({ id, value }) => [id, value])));
  history.replaceState(null, '', location.pathname + (query && '?' + query));
});

addEventListener('DOMContentLoaded', () => {
  const query = new URLSearchParams(location.search);
  for (const control of controls().filter(({ id }) => query.has(id))) {
    if (control.options) offer(control, query.get(control.id), query.get(control.id));
    control.value = query.get(control.id);
  }
  if (location.search) arrange(document);
  timer = setTimeout(refresh, EVERY_MS);
  setInterval(judge, 1000);
  const wake = () => {
    judge();
    refresh();
  };
  document.addEventListener('visibilitychange', () => document.hidden || wake());
  addEventListener('pageshow', ({ persisted }) => persisted && wake());
});
`;
