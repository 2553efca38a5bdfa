import type { Field, UnionType, XdrType } from '../xdr/types.js';
import type { Constants } from './constants.js';
import type { Declaration, TypeSyntax } from './syntax.js';
import { IdlError, MAX_IDL_NESTING, type Token } from './tokens.js';

type Form<F extends TypeSyntax['form']> = Extract<TypeSyntax, { form: F }>;

const UNBOUNDED = 2 ** 32 - 1;
/** Bytes of the smallest value of any one type; fixed arrays within fixed arrays multiply. */
export const MAX_FIXED_BYTES = 1024 * 1024;

function aliases(type: XdrType, names: string): [string, XdrType][] {
  return names.split(' ').map((name) => [name, type]);
}

/** The language's own types, and those that every RPC library adds. */
const BUILT_IN = new Map<string, XdrType>([
  ...aliases({ kind: 'void' }, 'void'),
  ...aliases({ kind: 'int' }, 'int long short char int8_t int16_t int32_t enum_t'),
  ...aliases({ kind: 'unsigned' }, 'u_int u_long u_short u_char uint8_t uint16_t uint32_t u_int32_t'),
  ...aliases({ kind: 'unsigned' }, 'rpcprog_t rpcvers_t rpcproc_t rpcprot_t rpcport_t'),
  ...aliases({ kind: 'bool' }, 'bool bool_t'),
  ...aliases({ kind: 'hyper' }, 'hyper int64_t quad_t'),
  ...aliases({ kind: 'unsignedHyper' }, 'u_hyper uint64_t u_int64_t u_quad_t'),
  ...aliases({ kind: 'float' }, 'float'),
  ...aliases({ kind: 'double' }, 'double'),
  ...aliases({ kind: 'opaque', fixed: true, size: 16 }, 'quadruple'),
  ...aliases({ kind: 'opaque', fixed: true, size: 8 }, 'des_block'),
  ...aliases({ kind: 'opaque', fixed: false, size: 1024 }, 'netobj'),
  ...aliases({ kind: 'string', fixed: false, size: UNBOUNDED }, 'string'),
]);

/** Turns written types into XDR types, on demand: a fault in a type that nobody uses harms nobody. */
export class TypeResolver {
  readonly #resolved = new Map<TypeSyntax, XdrType>();
  readonly #fixedBytes = new Map<XdrType, number>();
  #depth = 0;

  constructor(
    private readonly types: ReadonlyMap<string, TypeSyntax>,
    private readonly constants: Constants,
  ) {}

  resolve(syntax: TypeSyntax, place: Token): XdrType {
    try {
      const type = this.#resolve(syntax, place);
      for (const part of this.#resolved.values()) this.#measure(part, place, 0);
      return type;
    } catch (error) {
      // Half-built types must not be handed out later.
      this.#resolved.clear();
      this.#depth = 0;
      throw error;
    }
  }

  #resolve(written: TypeSyntax, place: Token): XdrType {
    const syntax = this.#follow(written);
    const known = this.#resolved.get(syntax);
    if (known) return known;
    if (++this.#depth > MAX_IDL_NESTING) throw tooDeep(place);
    const type = this.#build(syntax, place);
    this.#depth--;
    this.#resolved.set(syntax, type);
    return type;
  }

  /** Follows typedefs to a definition, or to a name that the IDL does not define. */
  #follow(written: TypeSyntax): TypeSyntax {
    let syntax = written;
    for (let hops = 0; syntax.form === 'named'; hops++) {
      if (hops > MAX_IDL_NESTING) throw tooDeep(syntax.name);
      const definition = this.types.get(syntax.name.text);
      if (!definition) break;
      syntax = definition;
    }
    return syntax;
  }

  #build(syntax: TypeSyntax, place: Token): XdrType {
    switch (syntax.form) {
      case 'named': {
        const type = BUILT_IN.get(syntax.name.text);
        if (!type) throw new IdlError(syntax.name, `the type ${syntax.name.text} is not defined`);
        return type;
      }
      case 'pointer':
        return this.#pointer(syntax, place);
      case 'sequence':
        return this.#sequence(syntax);
      case 'struct':
        return this.#struct(syntax, (fields) => ({ kind: 'struct', fields }), syntax.members);
      case 'union':
        return this.#union(syntax);
    }
  }

  #pointer(syntax: Form<'pointer'>, place: Token): XdrType {
    const target = this.#follow(syntax.target);
    if (target.form === 'struct') {
      const [next, ...others] = target.members.filter(({ type }) => {
        const member = this.#follow(type);
        return member.form === 'pointer' && this.#follow(member.target) === target;
      });
      if (next && others.length === 0) {
        const nextAt = target.members.indexOf(next);
        const payload = target.members.toSpliced(nextAt, 1);
        const list = (fields: Field[]): XdrType => ({
          kind: 'list',
          nextAt,
          element: { kind: 'struct', fields },
        });
        return this.#struct(syntax, list, payload);
      }
    }
    return { kind: 'optional', element: this.#resolve(target, place) };
  }

  /** The type is registered before its fields are filled in, so that they can point back at it. */
  #struct(syntax: TypeSyntax, make: (fields: Field[]) => XdrType, members: readonly Declaration[]): XdrType {
    const fields: Field[] = [];
    const type = make(fields);
    this.#resolved.set(syntax, type);
    for (const member of members) fields.push(this.#field(member));
    return type;
  }

  #field({ name, type }: Declaration): Field {
    return { name: name.text, key: name.text.toLowerCase(), type: this.#resolve(type, name) };
  }

  #sequence({ element, fixed, size: written, place }: Form<'sequence'>): XdrType {
    const size = written ? this.constants.evaluate(written, place) : UNBOUNDED;
    if (size < 0) throw new IdlError(place, `${place.text} has a negative size`);
    const name = element.form === 'named' ? element.name.text : '';
    if (name === 'opaque') return { kind: 'opaque', fixed, size };
    if (name === 'string') {
      if (fixed) throw new IdlError(place, `a string is written ${place.text}<N>, not ${place.text}[N]`);
      return { kind: 'string', fixed, size };
    }
    const base = this.#follow(element);
    if (base.form === 'named' && base.name.text === 'char') return { kind: 'chars', fixed, size };
    return { kind: 'array', element: this.#resolve(element, place), fixed, size };
  }

  #union(syntax: Form<'union'>): UnionType {
    const { tag } = syntax;
    if (!['int', 'unsigned', 'bool'].includes(this.#field(tag).type.kind)) {
      throw new IdlError(
        tag.name,
        `a union switches on an integer or an enum, and ${tag.name.text} is neither`,
      );
    }
    const arms = new Map<number, Field>();
    const type: UnionType & { otherwise: Field | undefined } = { kind: 'union', arms, otherwise: undefined };
    this.#resolved.set(syntax, type);
    for (const arm of syntax.cases) {
      const field = this.#field(arm);
      for (const label of arm.labels) {
        const value = label && this.constants.evaluate(label, arm.name) | 0;
        if (value === undefined ? type.otherwise : arms.has(value)) {
          throw new IdlError(arm.name, `the union already has an arm for ${value ?? 'default'}`);
        }
        if (value === undefined) type.otherwise = field;
        else arms.set(value, field);
      }
    }
    return type;
  }

  /** Refuses a struct that holds itself, and a type too large to build. */
  #measure(type: XdrType, place: Token, depth: number): number {
    const known = this.#fixedBytes.get(type);
    if (known !== undefined) return known;
    if (depth > MAX_IDL_NESTING) throw tooDeep(place);
    let bytes = 4;
    if (type.kind === 'struct') {
      bytes = type.fields.reduce((total, field) => total + this.#measure(field.type, place, depth + 1), 0);
    } else if ('fixed' in type && type.fixed) {
      const each = type.kind === 'array' ? this.#measure(type.element, place, depth + 1) : 4;
      bytes = Math.max(1, type.size) * (type.kind === 'opaque' ? 1 : each);
    }
    if (bytes > MAX_FIXED_BYTES) {
      throw new IdlError(place, `${place.text} uses a type of more than ${MAX_FIXED_BYTES} bytes`);
    }
    this.#fixedBytes.set(type, bytes);
    return bytes;
  }
}

function tooDeep(place: Token): IdlError {
  return new IdlError(
    place,
    `${place.text} uses a type that holds itself, or is nested more than ${MAX_IDL_NESTING} levels deep`,
  );
}
