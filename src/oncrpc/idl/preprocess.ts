import { parseExpression } from './expression.js';
import { IdlError, MAX_IDL_NESTING, type Place, Scanner, type Token, TokenStream } from './tokens.js';

/** Characters of IDL, included files counted in. */
export const MAX_IDL_SIZE = 2 * 1024 * 1024;
/** Tokens read or produced by macros. */
export const MAX_IDL_TOKENS = 500_000;

export interface Source {
  readonly file: string;
  readonly text: string;
}

export interface PreprocessOptions {
  /** Macros to start with, as `rpcgen -D` gives them. */
  readonly defines?: Readonly<Record<string, number>>;
  /** Reads the target of `#include "name"`. Without it such a line is an error. */
  readonly include?: (name: string, from: Place) => Source;
}

export interface Preprocessed {
  readonly tokens: readonly Token[];
  /** The bodies of `#define` and `%#define` lines, by name. Some of them are constants. */
  readonly macros: ReadonlyMap<string, readonly Token[]>;
}

interface Condition {
  readonly place: Place;
  active: boolean;
  /** No later branch can be taken. */
  settled: boolean;
}

/** Does what the C preprocessor does for rpcgen's header and XDR passes. */
export function preprocess(source: Source, options: PreprocessOptions): Preprocessed {
  const preprocessor = new Preprocessor(options);
  for (const [name, value] of Object.entries({ RPC_HDR: 1, RPC_XDR: 1, ...options.defines })) {
    preprocessor.macros.set(name, new Scanner().scan(String(value), { file: source.file, line: 1 }));
  }
  preprocessor.read(source, 0);
  return {
    tokens: preprocessor.tokens,
    macros: new Map([...preprocessor.headerMacros, ...preprocessor.macros]),
  };
}

class Preprocessor {
  readonly tokens: Token[] = [];
  readonly macros = new Map<string, readonly Token[]>();
  readonly headerMacros = new Map<string, readonly Token[]>();
  readonly #withParameters = new Set<string>();
  #size = 0;
  #expanded = 0;

  constructor(private readonly options: PreprocessOptions) {}

  read({ file, text }: Source, depth: number): void {
    this.#size += text.length;
    if (this.#size > MAX_IDL_SIZE) {
      throw new IdlError({ file, line: 1 }, `the IDL is larger than ${MAX_IDL_SIZE} characters`);
    }
    const scanner = new Scanner();
    const conditions: Condition[] = [];
    for (const [content, line] of logicalLines(text)) {
      const place = { file, line };
      const active = conditions.at(-1)?.active ?? true;
      if (!scanner.openComment && content.trimStart().startsWith('%')) {
        if (active) this.#passThrough(content, place);
        continue;
      }
      const tokens = scanner.scan(content, place);
      if (tokens[0]?.text === '#') {
        const directive = new TokenStream(tokens.slice(1), place);
        if (!this.#branch(directive, conditions) && active) this.#direct(directive, content, depth);
      } else if (active) this.#expand(tokens, this.tokens, []);
    }
    if (scanner.openComment) throw new IdlError(scanner.openComment, 'this comment is never closed');
    const open = conditions.at(-1);
    if (open) throw new IdlError(open.place, 'this condition has no #endif');
  }

  /** rpcgen copies `%` lines into the C header, so a `%#define` can size a field. */
  #passThrough(content: string, place: Place): void {
    const [, hash, keyword, name, ...body] = new Scanner().scan(content, place);
    if (hash?.text === '#' && keyword?.text === 'define' && name) this.headerMacros.set(name.text, body);
  }

  /** Handles the `#if` family, and says whether the line was one of them. */
  #branch(line: TokenStream, conditions: Condition[]): boolean {
    const keyword = line.peek();
    const current = conditions.at(-1);
    if (['if', 'ifdef', 'ifndef'].includes(keyword.text)) {
      const reachable = current?.active ?? true;
      const active = reachable && this.#holds(line);
      conditions.push({ place: keyword, active, settled: active || !reachable });
      return true;
    }
    if (!['elif', 'else', 'endif'].includes(keyword.text)) return false;
    if (!current) throw new IdlError(keyword, `#${keyword.text} has no #if`);
    if (keyword.text === 'endif') conditions.pop();
    else {
      current.active = !current.settled && (keyword.text === 'else' || this.#holds(line));
      current.settled ||= current.active;
    }
    return true;
  }

  #holds(line: TokenStream): boolean {
    const keyword = line.next();
    if (keyword.text === 'ifdef') return this.macros.has(line.name('a macro name').text);
    if (keyword.text === 'ifndef') return !this.macros.has(line.name('a macro name').text);
    const expanded: Token[] = [];
    while (!line.done) {
      if (line.accept('defined')) {
        const bracketed = line.accept('(');
        const name = line.name('a macro name');
        if (bracketed) line.expect(')');
        expanded.push({ ...name, kind: 'number', text: this.macros.has(name.text) ? '1' : '0' });
      } else this.#expand([line.next()], expanded, []);
    }
    const condition = new TokenStream(expanded, keyword);
    const expression = parseExpression(condition);
    if (!condition.done) throw condition.unexpected('the end of the condition');
    return expression(() => 0) !== 0;
  }

  #direct(line: TokenStream, content: string, depth: number): void {
    if (line.done) return;
    const keyword = line.next();
    switch (keyword.text) {
      case 'define': {
        this.#define(line, content);
        return;
      }
      case 'undef':
        this.macros.delete(line.name('a macro name').text);
        return;
      case 'include': {
        this.#include(line.next(), depth);
        return;
      }
      case 'error':
        throw new IdlError(keyword, `the IDL stops here: ${JSON.stringify(content.trim().slice(0, 200))}`);
      case 'pragma':
      case 'ident':
      case 'module':
      case 'line':
      case 'warning':
        return;
      default:
        throw new IdlError(keyword, `unknown directive ${JSON.stringify(`#${keyword.text.slice(0, 40)}`)}`);
    }
  }

  #define(line: TokenStream, content: string): void {
    const name = line.name('a macro name').text;
    const body: Token[] = [];
    while (!line.done) body.push(line.next());
    this.macros.set(name, body);
    if (/^\s*#\s*define\s+[\w$]+\(/.test(content)) this.#withParameters.add(name);
    else this.#withParameters.delete(name);
  }

  /** System headers hold C, not IDL, so only a quoted name is followed. */
  #include(target: Token, depth: number): void {
    if (target.kind !== 'string') return;
    if (depth >= MAX_IDL_NESTING) throw new IdlError(target, 'files include each other without end');
    const { include } = this.options;
    if (!include) throw new IdlError(target, 'cannot follow #include here; paste that file in its place');
    this.read(include(target.text.slice(1, -1), target), depth + 1);
  }

  #expand(tokens: readonly Token[], into: Token[], within: readonly string[], site?: Place): void {
    for (const token of tokens) {
      const place = site ?? token;
      if (++this.#expanded > MAX_IDL_TOKENS) {
        throw new IdlError(place, `the IDL expands to more than ${MAX_IDL_TOKENS} tokens`);
      }
      const body = within.includes(token.text) ? undefined : this.macros.get(token.text);
      if (!body) into.push(site ? { ...token, file: site.file, line: site.line } : token);
      else if (this.#withParameters.has(token.text)) {
        throw new IdlError(place, `${token.text} is a macro with parameters; write out its expansion here`);
      } else if (within.length >= MAX_IDL_NESTING) {
        throw new IdlError(place, `macros are nested more than ${MAX_IDL_NESTING} levels deep`);
      } else this.#expand(body, into, [...within, token.text], place);
    }
  }
}

/** Lines with their numbers, joined where one ends in a backslash. */
function* logicalLines(text: string): Generator<[string, number]> {
  const lines = text.replace(/^\uFEFF/, '').split(/\r\r?\n|\r|\n/);
  let joined = '';
  let first = 1;
  for (const [index, line] of lines.entries()) {
    if (line.endsWith('\\') && index < lines.length - 1) {
      joined += line.slice(0, -1);
      continue;
    }
    yield [joined + line, first];
    joined = '';
    first = index + 2;
  }
}
