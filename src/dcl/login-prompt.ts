/** Tells DCL's prompt from whatever else a login can stop at, without typing anything to find out. */
import { visibleText } from './terminal-text.js';

/**
 * - `dcl`: it can be typed at.
 * - `unusual`: it can be typed at once it has stood for a while, since a site's prompt can be any text.
 * - `question`: a menu or a question.
 * - `label`: it ends in a colon, as both a question and a report of work in progress do.
 * - `busy`: nothing is asking for input.
 */
export type LoginPrompt = 'dcl' | 'unusual' | 'question' | 'label' | 'busy';

const ASKS = /\b(?:menu|choice|choose|option|select|selection|enter|press|hit|password)\b/i;
const DIRECTORY = /\[[\w$.-]+\]/g;
const AT_WORK = /\.\.\.$|\bwait\b/i;
const CHOICE = /^\s*[[(]?(?:\d{1,2}|[A-Z])(?:[.):\]]| +-| {2}) *\S/i;

/**
 * `raw` is the end of the login's output, as it was sent. DCL sends a NUL before its prompt, but that proves
 * nothing either way: some servers drop NULs, and some pad every line with them. So it only settles doubts.
 */
export function loginPrompt(raw: string): LoginPrompt {
  const start = Math.max(raw.lastIndexOf('\n'), raw.lastIndexOf('\r')) + 1;
  const line = visibleText(raw.slice(start)).trim();
  if (line === '') return 'busy';
  if (line.includes('?')) return 'question';
  if (/^\S*\$$/.test(line)) return 'dcl';
  if (ASKS.test(line.replace(DIRECTORY, ''))) return 'question';
  if (line.endsWith('$')) return 'dcl';
  if (AT_WORK.test(line)) return 'busy';

  const above = raw.slice(0, start);
  const marked = raw[start] === '\0' && !/\0[^\r\n]/.test(above);
  if (!marked && endsInChoices(visibleText(above))) return 'question';
  if (line.endsWith('>')) return 'dcl';
  if (/^\S+::$/.test(line)) return marked ? 'dcl' : 'unusual';
  return line.endsWith(':') ? 'label' : 'unusual';
}

function endsInChoices(text: string): boolean {
  const last = text
    .split('\n')
    .filter((line) => line.trim() !== '')
    .slice(-2);
  return last.length === 2 && last.every((line) => CHOICE.test(line));
}
