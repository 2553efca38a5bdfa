export interface Place {
  readonly file: string;
  readonly line: number;
}

/** An IDL that cannot be read. The message starts with `file:line:`. */
export class IdlError extends Error {
  override readonly name = 'IdlError';

  constructor(
    readonly place: Place,
    problem: string,
  ) {
    super(`${place.file}:${place.line}: ${problem}`);
  }
}

export interface Token extends Place {
  readonly kind: 'name' | 'number' | 'string' | 'symbol' | 'end';
  readonly text: string;
}

/** How deep types, expressions, macros and includes may nest. */
export const MAX_IDL_NESTING = 64;

// Files copied from record-oriented systems carry NULs and a closing Ctrl-Z; both count as space.
const TOKEN =
  // eslint-disable-next-line no-control-regex
  /[\s\0\x1a]+|(\/\*)|(\/\/)|([A-Za-z_$][\w$]*)|(\d\w*)|("[^"]*"?)|(<<|>>|<=|>=|==|!=|&&|\|\||[^])/y;

/** Splits lines into tokens, and remembers a comment that is still open at the end of one. */
export class Scanner {
  openComment: Place | undefined;

  scan(text: string, { file, line }: Place): Token[] {
    const tokens: Token[] = [];
    let at = 0;
    while (at < text.length) {
      if (this.openComment) {
        const close = text.indexOf('*/', at);
        if (close < 0) break;
        this.openComment = undefined;
        at = close + 2;
        continue;
      }
      TOKEN.lastIndex = at;
      const [all = text.slice(at), comment, lineComment, name, number, string, symbol] =
        TOKEN.exec(text) ?? [];
      at += all.length;
      if (lineComment) break;
      if (comment) this.openComment = { file, line };
      const kind = name ? 'name' : number ? 'number' : string ? 'string' : symbol ? 'symbol' : undefined;
      if (kind) tokens.push({ kind, text: all, file, line });
    }
    return tokens;
  }
}

/** A cursor over tokens for recursive descent. */
export class TokenStream {
  #at = 0;
  #depth = 0;
  readonly #end: Token;

  constructor(
    private readonly tokens: readonly Token[],
    end: Place,
  ) {
    const { file, line } = tokens.at(-1) ?? end;
    this.#end = { kind: 'end', text: '', file, line };
  }

  get done(): boolean {
    return this.#at >= this.tokens.length;
  }

  peek(ahead = 0): Token {
    return this.tokens[this.#at + ahead] ?? this.#end;
  }

  next(): Token {
    return this.tokens[this.#at++] ?? this.#end;
  }

  accept(text: string): boolean {
    if (this.peek().text !== text) return false;
    this.#at++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`);
  }

  name(what: string): Token {
    const { kind, text } = this.peek();
    if (kind !== 'name' || text === '__proto__') throw this.unexpected(what);
    return this.next();
  }

  unexpected(wanted: string): IdlError {
    const token = this.peek();
    const found = token.kind === 'end' ? 'nothing more' : JSON.stringify(token.text.slice(0, 40));
    return new IdlError(token, `expected ${wanted}, but found ${found}`);
  }

  nested<T>(parse: () => T): T {
    if (++this.#depth > MAX_IDL_NESTING) {
      throw new IdlError(this.peek(), `nested more than ${MAX_IDL_NESTING} levels deep`);
    }
    const result = parse();
    this.#depth--;
    return result;
  }
}
