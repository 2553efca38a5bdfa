/** Where a field goes in YAML or JSON text, so that all the rest of the text stays as it is. */
import type { Place } from '../../model/config.js';

export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const BLANK_OR_COMMENT = /^\s*(?:#|$)/;
const COMMENT = /(?:^|\s)#.*/;
/** What follows a key's text: its closing quote, the colon, and a value of one word or none. */
const OLD_VALUE = /(["']?[ \t]*:)(?:(\s*)("\w*"|'\w*'|~|\w+(?![\w:])))?/y;

export class Splicer {
  private readonly lines: { readonly start: number; readonly text: string; readonly end: string }[];

  /** `source` has its own line ends, and no byte-order mark. */
  constructor(private readonly source: string) {
    this.lines = Array.from(
      source.matchAll(/([^\r\n]*)(\r\r?\n|\r|\n|$)/g),
      ({ 1: text = '', 2: end = '', index }) => ({
        start: index,
        text,
        end,
      }),
    );
  }

  /** Gives the key at `place` another value. */
  replace(place: Place, field: string, value: string): Splice {
    const { at, quote } = this.keyAt(place);
    OLD_VALUE.lastIndex = at + quote.length + field.length;
    const start = OLD_VALUE.lastIndex;
    const [whole = '', colon = '', gap = ' ', old = ''] = OLD_VALUE.exec(this.source) ?? [];
    const text = scalar(value, /^["']/.exec(old)?.[0] ?? quote);
    // With no value on its line, what follows is the next key.
    const isEmpty =
      /[\r\n]/.test(gap) && /^\s*:/.test(this.source.slice(start + whole.length, start + whole.length + 9));
    return isEmpty
      ? { start, end: start + colon.length, text: `${colon} ${text}` }
      : { start, end: start + whole.length, text: colon + (gap || (quote ? '' : ' ')) + text };
  }

  /** Adds a field to the mapping that has the key at `place`. */
  insert(place: Place, field: string, value: string): Splice {
    const { at, quote, before } = this.keyAt(place);
    const entry = `${quote}${field}${quote}: ${scalar(value, quote)}`;
    const lineEnd = [this.lines[place.line - 1]?.end, this.lines[0]?.end].find(Boolean) ?? '\n';
    const previous = before.trim() === '' ? this.lineAbove(place.line - 1) : before;
    if (/[{,]$/.test(previous.trimEnd()))
      return { start: at, end: at, text: `${entry},${before.trim() === '' ? lineEnd + before : ' '}` };

    let last = place.line - 1;
    for (let index = place.line; index < this.lines.length; index++) {
      const text = this.lines[index]?.text ?? '';
      if (BLANK_OR_COMMENT.test(text)) continue;
      if (text.search(/\S/) <= before.length) break;
      last = index;
    }
    const end = (this.lines[last]?.start ?? 0) + (this.lines[last]?.text.length ?? 0);
    return { start: end, end, text: lineEnd + ' '.repeat(before.length) + entry };
  }

  /** Of two splices at one place, the first is made. */
  apply(splices: readonly Splice[]): string {
    let [result, from, last] = ['', 0, -1];
    for (const { start, end, text } of splices.toSorted((a, b) => a.start - b.start)) {
      if (start === last) continue;
      result += this.source.slice(from, start) + text;
      [from, last] = [end, start];
    }
    return result + this.source.slice(from);
  }

  /** The parser puts a quoted key's place after its quote. */
  private keyAt({ line, column }: Place): { at: number; quote: string; before: string } {
    const { start = 0, text = '' } = this.lines[line - 1] ?? {};
    const quote = /["']/.exec(text.charAt(column - 2))?.[0] ?? '';
    const indent = column - 1 - quote.length;
    return { at: start + indent, quote, before: text.slice(0, indent) };
  }

  private lineAbove(index: number): string {
    for (let above = index - 1; above >= 0; above--) {
      const text = this.lines[above]?.text ?? '';
      if (!BLANK_OR_COMMENT.test(text)) return text.replace(COMMENT, '');
    }
    return '';
  }
}

function scalar(value: string, quote: string): string {
  return /^[a-z][\w@.+/= -]*$/.test(value) ? quote + value + quote : JSON.stringify(value);
}
