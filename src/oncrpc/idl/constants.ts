import { type Expression, parseExpression } from './expression.js';
import { IdlError, MAX_IDL_NESTING, type Place, type Token, TokenStream } from './tokens.js';

/** The integer constants of an IDL, whether written as `const`, as enum values or as macros. */
export class Constants {
  readonly #values = new Map([
    ['FALSE', 0],
    ['TRUE', 1],
  ]);
  #depth = 0;

  constructor(
    private readonly declared: ReadonlyMap<string, Expression>,
    private readonly macros: ReadonlyMap<string, readonly Token[]>,
  ) {}

  get names(): string[] {
    return [...this.declared.keys(), ...this.macros.keys()];
  }

  /** Undefined if there is no such name, or it does not stand for an integer. */
  find(text: string): number | undefined {
    if (!this.declared.has(text) && !this.macros.has(text)) return undefined;
    try {
      return this.valueOf({ kind: 'name', text, file: '', line: 0 });
    } catch (error) {
      if (error instanceof IdlError) return undefined;
      throw error;
    }
  }

  /** The result fits 32 bits, signed or not. */
  evaluate(expression: Expression, place: Place): number {
    const value = expression((name) => this.valueOf(name));
    if (Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 32) return value;
    throw new IdlError(place, 'this value is not a 32-bit integer');
  }

  valueOf(name: Token): number {
    const known = this.#values.get(name.text);
    if (known !== undefined) return known;
    if (this.#depth >= MAX_IDL_NESTING) {
      throw new IdlError(name, `${name.text} is defined by itself, or through too many other constants`);
    }
    this.#depth++;
    try {
      const value = this.evaluate(this.declared.get(name.text) ?? this.#macro(name), name);
      this.#values.set(name.text, value);
      return value;
    } finally {
      this.#depth--;
    }
  }

  #macro(name: Token): Expression {
    const body = this.macros.get(name.text);
    if (!body) throw new IdlError(name, `the constant ${name.text} is not defined`);
    const tokens = new TokenStream(body, name);
    const expression = parseExpression(tokens);
    if (!tokens.done) throw tokens.unexpected(`the end of ${name.text}`);
    return expression;
  }
}
