import { readQuoted } from './command.js';

/** Replaces `'NAME'` outside quotes and `''NAME'` inside them. What `valueOf` returns is not scanned again. */
export function substitute(text: string, valueOf: (reference: string) => string): string {
  if (!text.includes("'")) return text;
  let result = '';
  let quoted = false;
  for (let at = 0; at < text.length;) {
    const opener = quoted ? "''" : "'";
    if (text.startsWith(opener, at)) {
      const end = endOfReference(text, at + opener.length);
      result += valueOf(text.slice(at + opener.length, end));
      at = text[end] === "'" ? end + 1 : end;
    } else {
      if (text[at] === '"') quoted = !quoted;
      result += text.charAt(at++);
    }
  }
  return result;
}

/** A reference is a symbol's name, or a call of a lexical function. */
function endOfReference(text: string, start: number): number {
  let at = start;
  while (/[\w$]/.test(text.charAt(at))) at++;
  if (text[at] !== '(' || !/^F\$/i.test(text.slice(start, start + 2))) return at;
  for (let depth = 0; at < text.length; at++) {
    if (text[at] === '"') at = (readQuoted(text, at)?.end ?? text.length) - 1;
    else if (text[at] === '(') depth++;
    else if (text[at] === ')' && --depth === 0) return at + 1;
  }
  return at;
}

/** The first symbol that DCL would substitute in a command, by apostrophes or by `&`. */
export function firstSubstitution(text: string): string | undefined {
  let first: string | undefined;
  substitute(text, (reference) => (first ??= reference));
  return first ?? /(?:^|[\s=:,(/])&([\w$]+)/.exec(outsideQuotes(text))?.[1];
}

/** The text with every quoted string blanked out, so that offsets stay as they were. */
function outsideQuotes(text: string): string {
  return text
    .split('"')
    .map((part, index) => (index % 2 === 0 ? part : ' '.repeat(part.length)))
    .join(' ');
}

export interface Assignment {
  /** In upper case, without its `*`. */
  name: string;
  /** The least that must be typed of the name: `MGR*CMD` has 3. */
  shortest: number;
  global: boolean;
  /** `:=` assigns the rest of the line as text; `=` evaluates it. */
  literal: boolean;
  value: string;
}

const ASSIGNMENT = /^([A-Z_$][\w$]*)(?:\*([\w$]*))?\s*(:?)=(=?)/i;

export function parseAssignment(text: string): Assignment | undefined {
  const [head, stem, tail = '', colon, second] = ASSIGNMENT.exec(text) ?? [];
  if (head === undefined || stem === undefined) return undefined;
  return {
    name: (stem + tail).toUpperCase(),
    shortest: stem.length,
    global: second === '=',
    literal: colon === ':',
    value: text.slice(head.length).trim(),
  };
}

/** The value that `:=` assigns: upper case and single blanks outside quotes, and the quotes removed. */
export function literalValue(text: string): string {
  let value = '';
  for (let at = 0; at < text.length;) {
    const quote = text.indexOf('"', at);
    const plain = text.slice(at, quote < 0 ? text.length : quote);
    value += plain.replace(/\s+/g, ' ').toUpperCase();
    if (quote < 0) break;
    const quoted = readQuoted(text, quote) ?? { value: text.slice(quote + 1), end: text.length };
    value += quoted.value;
    at = quoted.end;
  }
  return value;
}

/** A command's first word, in upper case, and all that follows it. DCL looks the word up as a symbol. */
export function splitVerb(text: string): { verb: string; rest: string } {
  const verb = /^[\w$]*/.exec(text)?.[0] ?? '';
  return { verb: verb.toUpperCase(), rest: text.slice(verb.length) };
}

/** Splits `condition THEN command` at its THEN. A block IF has none. */
export function splitAtThen(text: string): { condition: string; command: string } | undefined {
  const then = /(?<![\w$])THEN(?![\w$])/i.exec(outsideQuotes(text));
  if (!then) return undefined;
  const command = withoutDollar(text.slice(then.index + 'THEN'.length));
  return { condition: text.slice(0, then.index).trim(), command };
}

export interface PipeStep {
  /** What joins it to the step before; `;` for the first. */
  after: string;
  command: string;
}

/** Splits what follows PIPE at each `;`, `&&` and `||`. */
export function splitPipe(text: string): PipeStep[] {
  const steps: PipeStep[] = [];
  let from = 0;
  let after = ';';
  for (const { 0: separator, index } of `${outsideQuotes(text)} ;`.matchAll(/\s;|&&|\|\|/g)) {
    steps.push({ after, command: text.slice(from, index + Number(separator.endsWith(';'))).trim() });
    from = index + separator.length;
    after = separator.trim();
  }
  return steps;
}

/** DCL allows a `$` before any command, as in `THEN $ EXIT` or a line pasted at the prompt. */
export function withoutDollar(text: string): string {
  return text.trim().replace(/^\$(?![\w$]*\s*:?=)\s*|^\$\s+/, '');
}

/** Symbols by name, including the short forms that a `*` in an assignment allows. */
export class SymbolTable<Value> {
  private readonly values = new Map<string, Value>();

  set({ name, shortest }: Pick<Assignment, 'name' | 'shortest'>, value: Value): void {
    const longest = Math.min(name.length, MAX_SYMBOL_NAME);
    for (let length = shortest; length < longest; length++) this.values.set(name.slice(0, length), value);
    this.values.set(name, value);
  }

  get(name: string): Value | undefined {
    return this.values.get(name.toUpperCase());
  }

  delete(name: string): boolean {
    return this.values.delete(name.toUpperCase());
  }
}

const MAX_SYMBOL_NAME = 255;
