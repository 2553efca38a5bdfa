import { type Expression, parseBound, parseExpression } from './expression.js';
import { IdlError, type Token, type TokenStream } from './tokens.js';

/** A type as it is written, before names are looked up. */
export type TypeSyntax =
  | { readonly form: 'named'; readonly name: Token }
  | { readonly form: 'pointer'; readonly target: TypeSyntax }
  | {
      readonly form: 'sequence';
      readonly element: TypeSyntax;
      readonly fixed: boolean;
      readonly size: Expression | undefined;
      readonly place: Token;
    }
  | { readonly form: 'struct'; readonly members: readonly Declaration[] }
  | { readonly form: 'union'; readonly tag: Declaration; readonly cases: readonly CaseSyntax[] };

export interface Declaration {
  readonly name: Token;
  readonly type: TypeSyntax;
}

interface CaseSyntax extends Declaration {
  /** Undefined stands for `default`. */
  readonly labels: readonly (Expression | undefined)[];
}

export interface ProcedureSyntax {
  readonly name: Token;
  readonly program: Token;
  readonly version: Token;
  readonly number: Expression;
  readonly parameters: readonly TypeSyntax[];
  readonly result: TypeSyntax;
}

export interface Specification {
  readonly constants: Map<string, Expression>;
  readonly types: Map<string, TypeSyntax>;
  readonly procedures: ProcedureSyntax[];
}

const SIZED_INTEGERS = ['int', 'long', 'short', 'char', 'hyper'];

/** Parses the RPC language of RFC 5531, section 12, with rpcgen's additions. */
export function parseSpecification(tokens: TokenStream): Specification {
  const parser = new Parser(tokens);
  while (!tokens.done) parser.definition();
  return parser.specification;
}

class Parser {
  readonly specification: Specification = { constants: new Map(), types: new Map(), procedures: [] };

  constructor(private readonly tokens: TokenStream) {}

  definition(): void {
    const { tokens } = this;
    if (tokens.accept(';')) return;
    const keyword = tokens.peek().text;
    if (tokens.accept('const')) this.#constant();
    else if (tokens.accept('typedef')) this.#defineType(this.#declaration());
    else if (tokens.accept('program')) this.#program();
    else if (['struct', 'union', 'enum'].includes(keyword)) this.#typeSpecifier();
    else throw tokens.unexpected('const, enum, struct, union, typedef or program');
    tokens.expect(';');
  }

  #constant(): void {
    const name = this.tokens.name('the name of the constant');
    this.tokens.expect('=');
    if (this.tokens.peek().kind === 'string') this.tokens.next();
    else this.#defineConstant(name, parseExpression(this.tokens));
  }

  #defineConstant(name: Token, value: Expression): void {
    if (this.specification.constants.has(name.text)) throw definedTwice(name);
    this.specification.constants.set(name.text, value);
  }

  #defineType({ name, type }: Declaration): void {
    // `typedef struct x x;` only tells C what the IDL already knows.
    if (type.form === 'named' && type.name.text === name.text) return;
    const known = this.specification.types.get(name.text);
    if (known && known !== type) throw definedTwice(name);
    this.specification.types.set(name.text, type);
  }

  #declaration(): Declaration {
    const { tokens } = this;
    const first = tokens.peek();
    const base = this.#typeSpecifier();
    if (first.text === 'void') return { name: first, type: base };
    const pointer = tokens.accept('*');
    const name = tokens.name('a name');
    if (pointer) return { name, type: { form: 'pointer', target: base } };
    const fixed = tokens.accept('[');
    if (!fixed && !tokens.accept('<')) return { name, type: base };
    const size = fixed || tokens.peek().text !== '>' ? parseBound(tokens) : undefined;
    tokens.expect(fixed ? ']' : '>');
    return { name, type: { form: 'sequence', element: base, fixed, size, place: name } };
  }

  #typeSpecifier(): TypeSyntax {
    const { tokens } = this;
    const first = tokens.name('a type');
    if (['struct', 'union', 'enum'].includes(first.text)) return this.#compound(first);
    let text = first.text;
    if (text === 'unsigned') text = SIZED_INTEGERS.includes(tokens.peek().text) ? tokens.next().text : 'int';
    if (text === 'long' || text === 'short' || text === 'hyper') tokens.accept('int');
    return { form: 'named', name: { ...first, text: first.text === 'unsigned' ? `u_${text}` : text } };
  }

  /** `struct x`, `struct x { … }` or `struct { … }`, and the same for unions and enums. */
  #compound(keyword: Token): TypeSyntax {
    const { tokens } = this;
    const opener = keyword.text === 'union' ? 'switch' : '{';
    const name = tokens.peek().text === opener ? undefined : tokens.name(`the name of the ${keyword.text}`);
    if (name && tokens.peek().text !== opener) {
      if (tokens.peek().text === '{') throw tokens.unexpected('"switch"');
      return { form: 'named', name };
    }
    tokens.next();
    const type = tokens.nested(() => {
      if (keyword.text === 'enum') return this.#enumBody(keyword);
      return keyword.text === 'struct' ? this.#structBody() : this.#unionBody();
    });
    if (name) this.#defineType({ name, type });
    return type;
  }

  #enumBody(keyword: Token): TypeSyntax {
    const { tokens } = this;
    let base: Expression = () => 0;
    let step = 0;
    do {
      if (tokens.peek().text === '}') break;
      const name = tokens.name('the name of an enum value');
      if (tokens.accept('=')) [base, step] = [parseExpression(tokens), 0];
      const [from, offset] = [base, step++];
      this.#defineConstant(name, (valueOf) => from(valueOf) + offset);
    } while (tokens.accept(','));
    tokens.expect('}');
    return { form: 'named', name: { ...keyword, text: 'int' } };
  }

  #structBody(): TypeSyntax {
    const members = new Map<string, Declaration>();
    do {
      const member = this.#declaration();
      if (members.has(member.name.text)) throw definedTwice(member.name);
      members.set(member.name.text, member);
      this.tokens.expect(';');
    } while (!this.tokens.accept('}'));
    return { form: 'struct', members: [...members.values()] };
  }

  #unionBody(): TypeSyntax {
    const { tokens } = this;
    tokens.expect('(');
    const tag = this.#declaration();
    tokens.expect(')');
    tokens.expect('{');
    const cases: CaseSyntax[] = [];
    do {
      const labels: (Expression | undefined)[] = [];
      while (['case', 'default'].includes(tokens.peek().text)) {
        labels.push(tokens.next().text === 'case' ? parseExpression(tokens) : undefined);
        tokens.expect(':');
      }
      if (labels.length === 0) throw tokens.unexpected('"case" or "default"');
      cases.push({ labels, ...this.#declaration() });
      tokens.expect(';');
    } while (!tokens.accept('}'));
    return { form: 'union', tag, cases };
  }

  #program(): void {
    const { tokens } = this;
    const program = tokens.name('the name of the program');
    tokens.expect('{');
    do {
      tokens.expect('version');
      const version = tokens.name('the name of the version');
      tokens.expect('{');
      do this.#procedure(program, version);
      while (!tokens.accept('}'));
      tokens.expect('=');
      this.#defineConstant(version, parseExpression(tokens));
      tokens.expect(';');
    } while (!tokens.accept('}'));
    tokens.expect('=');
    this.#defineConstant(program, parseExpression(tokens));
  }

  #procedure(program: Token, version: Token): void {
    const { tokens } = this;
    const result = this.#typeSpecifier();
    const name = tokens.name('the name of the procedure');
    const parameters: TypeSyntax[] = [];
    tokens.expect('(');
    if (tokens.peek().text !== ')') {
      do {
        parameters.push(this.#typeSpecifier());
        if (tokens.peek().kind === 'name') tokens.next();
      } while (tokens.accept(','));
    }
    tokens.expect(')');
    tokens.expect('=');
    const number = parseExpression(tokens);
    tokens.expect(';');
    // A later version may repeat the name; as a constant it keeps its first meaning.
    if (!this.specification.constants.has(name.text)) this.#defineConstant(name, number);
    this.specification.procedures.push({ name, program, version, number, parameters, result });
  }
}

function definedTwice(name: Token): IdlError {
  return new IdlError(name, `${name.text} is defined twice`);
}
