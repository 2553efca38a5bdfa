import type { XdrType } from '../xdr/types.js';
import { Constants } from './constants.js';
import { preprocess, type PreprocessOptions } from './preprocess.js';
import { TypeResolver } from './resolve.js';
import { parseSpecification, type ProcedureSyntax } from './syntax.js';
import { IdlError, type Place, TokenStream } from './tokens.js';

export interface Procedure {
  /** As the IDL writes it. */
  readonly name: string;
  readonly place: Place;
  readonly program: number;
  readonly version: number;
  readonly number: number;
  /** Resolved on first use; throws an IdlError if the IDL leaves part of the type undefined. */
  readonly argument: XdrType;
  readonly result: XdrType;
}

export interface Idl {
  readonly file: string;
  readonly procedures: readonly Procedure[];
  readonly constantNames: readonly string[];
  readonly typeNames: readonly string[];
  /** An enum value, a `const` or a `#define`. */
  constant(name: string): number | undefined;
  type(name: string): XdrType;
}

/** Reads an rpcgen `.x` file. `file` is only used in messages. Throws an IdlError. */
export function parseIdl(text: string, file: string, options: PreprocessOptions = {}): Idl {
  const start = { file, line: 1 };
  const { tokens, macros } = preprocess({ file, text }, options);
  const specification = parseSpecification(new TokenStream(tokens, start));
  const constants = new Constants(specification.constants, macros);
  const types = new TypeResolver(specification.types, constants);
  const procedures = specification.procedures.map((syntax) => toProcedure(syntax, constants, types));
  refuseSharedNumbers(procedures);
  return {
    file,
    procedures,
    constantNames: constants.names,
    typeNames: [...specification.types.keys()],
    constant: (name) => constants.find(name),
    type(text) {
      const name = { kind: 'name', text, ...start } as const;
      return types.resolve({ form: 'named', name }, name);
    },
  };
}

function toProcedure(syntax: ProcedureSyntax, constants: Constants, types: TypeResolver): Procedure {
  const { name, parameters } = syntax;
  // Several arguments go on the wire one after another, as the fields of a struct do.
  const members = parameters.map((type, index) => ({ name: { ...name, text: `arg${index + 1}` }, type }));
  const [only = { form: 'named', name: { ...name, text: 'void' } }] = parameters;
  let argument: XdrType | undefined;
  let result: XdrType | undefined;
  return {
    name: name.text,
    place: { file: name.file, line: name.line },
    program: constants.valueOf(syntax.program) >>> 0,
    version: constants.valueOf(syntax.version) >>> 0,
    number: constants.evaluate(syntax.number, name) >>> 0,
    get argument(): XdrType {
      return (argument ??= types.resolve(members.length > 1 ? { form: 'struct', members } : only, name));
    },
    get result(): XdrType {
      return (result ??= types.resolve(syntax.result, name));
    },
  };
}

/** A call under one name must never run the procedure of another. */
function refuseSharedNumbers(procedures: readonly Procedure[]): void {
  const owners = new Map<string, string>();
  for (const { name, place, program, version, number } of procedures) {
    const address = `${program}/${version}/${number}`;
    const owner = owners.get(address);
    if (owner) throw new IdlError(place, `${name} has the same number, ${number}, as ${owner}`);
    owners.set(address, name);
  }
}

/** A procedure's name in upper case, without a `_N` suffix. */
export function baseName(name: string): string {
  return name.toUpperCase().replace(/_\d+$/, '');
}

/**
 * Finds a procedure in any letter case. `GET_2` may be written so in the IDL, or be `GET` in version 2,
 * which is how rpcgen names its stubs. Failing both, the newest `GET` is taken.
 */
export function findProcedure(idl: Idl, name: string): Procedure | undefined {
  const wanted = name.toUpperCase();
  const namesakes = idl.procedures
    .filter((procedure) => baseName(procedure.name) === baseName(wanted))
    .sort((a, b) => b.version - a.version);
  return (
    namesakes.find((procedure) => procedure.name.toUpperCase() === wanted) ??
    namesakes.find((procedure) => `${procedure.name.toUpperCase()}_${procedure.version}` === wanted) ??
    namesakes[0]
  );
}
