export interface Qualifier {
  /** In upper case, and as short as it was typed. */
  name: string;
  /** Empty for a bare `/NAME`; several for `/NAME=A,B` or `/NAME=(A,B)`. */
  values: string[];
}

/** Text outside quotes is in upper case. Quotes are removed, and `""` inside them is one quote. */
export interface Command {
  verb: string;
  parameters: string[];
  qualifiers: Qualifier[];
}

export class DclSyntaxError extends Error {}

/** Splits a command whose comment has been removed and whose symbols have been substituted. */
export function parseCommand(text: string): Command {
  const scanner = new Scanner(text);
  const words: string[] = [];
  const qualifiers: Qualifier[] = [];
  while (scanner.peek() !== undefined) {
    if (scanner.take('/')) qualifiers.push(readQualifier(scanner));
    else if (!scanner.take(',')) words.push(scanner.word('/,'));
  }
  const [verb = '', ...parameters] = words;
  return { verb, parameters, qualifiers };
}

function readQualifier(scanner: Scanner): Qualifier {
  const name = scanner.word('/=:,');
  if (name === '') throw new DclSyntaxError('a "/" has no qualifier after it');
  if (!scanner.take('=') && !scanner.take(':')) return { name, values: [] };

  const bracketed = scanner.take('(');
  const values: string[] = [];
  do {
    const next = scanner.peek();
    if (next === undefined || '/,)'.includes(next)) throw new DclSyntaxError(`/${name} lacks a value`);
    values.push(scanner.word(bracketed ? '/,)' : '/,'));
  } while (scanner.take(','));
  if (bracketed && !scanner.take(')')) throw new DclSyntaxError(`the "(" after /${name} is not closed`);
  return { name, values };
}

class Scanner {
  private at = 0;

  constructor(private readonly text: string) {}

  /** The next character that is not a blank. */
  peek(): string | undefined {
    while (isBlank(this.text[this.at])) this.at++;
    return this.text[this.at];
  }

  take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  /** Reads up to a blank or one of `stops`; neither counts inside quotes. */
  word(stops: string): string {
    let word = '';
    for (let next = this.peek(); next !== undefined; next = this.text[this.at]) {
      if (isBlank(next) || stops.includes(next)) break;
      if (next === '"') {
        const quoted = readQuoted(this.text, this.at);
        if (!quoted) throw new DclSyntaxError('a quotation mark is not closed');
        word += quoted.value;
        this.at = quoted.end;
      } else {
        word += next >= 'a' && next <= 'z' ? next.toUpperCase() : next;
        this.at++;
      }
    }
    return word;
  }
}

function isBlank(character: string | undefined): boolean {
  return character === ' ' || character === '\t';
}

/** Reads the string whose opening quote is at `start`. Undefined if it is never closed. */
export function readQuoted(text: string, start: number): { value: string; end: number } | undefined {
  let value = '';
  for (let from = start + 1; ;) {
    const quote = text.indexOf('"', from);
    if (quote < 0) return undefined;
    value += text.slice(from, quote);
    if (text[quote + 1] !== '"') return { value, end: quote + 1 };
    value += '"';
    from = quote + 2;
  }
}
