/** Ties our names to an IDL's. Nothing is bound until it is used, and nothing is ever guessed. */
import {
  baseName,
  findProcedure,
  type Idl,
  IdlError,
  isInteger,
  isText,
  type Leaf,
  leavesOf,
  type Procedure,
  type XdrType,
} from '../../oncrpc/index.js';
import { nearest } from '../../text/nearest.js';
import { type Aliases, offerAlias, type Section } from './aliases.js';
import { knownConstants, knownFields, knownProcedures, mayStandFor } from './known-names.js';
import { OUTCOMES, REASONS, type Status } from './statuses.js';
import type { Spellings } from './vocabulary.js';

/** A name that the IDL lacks, or has in a shape that we cannot use. The message says how to fix it. */
export class BindError extends Error {
  override readonly name = 'BindError';
}

/** Runs `bind`, and returns the BindError instead of throwing it. */
export function attempt<T>(bind: () => T): T | BindError {
  try {
    return bind();
  } catch (error) {
    if (error instanceof BindError) return error;
    if (error instanceof IdlError) return new BindError(error.message);
    throw error;
  }
}

/** A function of a key that is worked out once. A BindError is remembered, and thrown again. */
export function boundOnce<K, T>(bind: (key: K) => T): (key: K) => T {
  const results = new Map<K, T | BindError>();
  return (key) => {
    let result = results.get(key);
    if (result === undefined) results.set(key, (result = attempt(() => bind(key))));
    if (result instanceof BindError) throw result;
    return result;
  };
}

/** Suggests only names that we do not use for something else. */
function advice(section: Section, key: string, theirs: readonly string[], ours: readonly string[]): string {
  const taken = new Set(ours.map(baseName));
  const free = theirs.filter((name) => !taken.has(baseName(name)));
  const name = key.slice(key.indexOf('.') + 1);
  const words = (text: string): string[] => baseName(text).split(/[_$]+/);
  const guess =
    nearest(name, free) ?? free.find((other) => words(name).every((word) => words(other).includes(word)));
  const offer = offerAlias(section, key, guess ?? 'ITS_NAME');
  return guess
    ? `the nearest is ${guess}. If that is the same thing, ${offer}`
    : `if it has another name there, ${offer}`;
}

/** An IDL with its aliases. One serves a whole fleet. */
export class Protocol {
  constructor(
    readonly idl: Idl,
    readonly aliases: Aliases,
    /** It is the simulator's IDL, used because none was given. */
    readonly bundled: boolean,
  ) {}

  get label(): string {
    return this.bundled ? 'the bundled IDL' : this.idl.file;
  }

  call(spellings: Spellings): BoundCall {
    const [ours] = spellings;
    const alias = this.aliases.procedures.get(ours);
    for (const name of alias ? [alias] : spellings) {
      const procedure = findProcedure(this.idl, name);
      if (procedure) return new BoundCall(this, ours, procedure);
    }
    const theirs = this.idl.procedures.map(({ name }) => name).filter((name) => mayStandFor(name, ours));
    const fix = advice('procedures', ours, theirs, knownProcedures());
    throw new BindError(`${this.label} has no procedure ${ours}; ${fix}`);
  }

  /** As a signed integer. The guide writes its constants in more than one style. */
  findConstant(ours: string): number | undefined {
    const alias = this.aliases.constants.get(ours);
    if (typeof alias === 'number') return alias | 0;
    const names = alias ? [alias] : ['MGMT_', 'MGMT$K_', 'MGMT$_'].map((style) => style + ours.slice(5));
    const value = names.map((name) => this.idl.constant(name)).find((found) => found !== undefined);
    return value === undefined ? undefined : value | 0;
  }

  readonly constant = boundOnce((ours: string): number => {
    const value = this.findConstant(ours);
    if (value !== undefined) return value;
    const fix = advice('constants', ours, this.idl.constantNames, knownConstants());
    throw new BindError(`${this.label} has no constant ${ours}; ${fix} (a number will do too)`);
  });

  /** Words by the values of their constants. Those that the IDL lacks are left out. */
  readonly wordsOf = boundOnce((constants: Readonly<Record<string, string>>): ReadonlyMap<number, string> => {
    const words = new Map<number, string>();
    for (const [word, name] of Object.entries(constants)) {
      const value = this.findConstant(name);
      if (value === undefined) continue;
      const twin = words.get(value);
      if (twin !== undefined) {
        throw new BindError(`${constants[twin] ?? twin} and ${name} are both ${value} in ${this.label}`);
      }
      words.set(value, word);
    }
    return words;
  });

  /** Throws unless the IDL tells the outcomes of a call apart. */
  requireOutcomes(): void {
    for (const name of Object.values(OUTCOME_CONSTANTS)) this.constant(name);
    this.wordsOf(OUTCOME_CONSTANTS);
  }

  readonly status = boundOnce((code: number): Status => {
    const outcome = this.wordsOf(OUTCOME_CONSTANTS).get(code);
    const reasons = Object.keys(REASONS).filter((name) => this.findConstant(`MGMT_${name}`) === code);
    return { code, name: outcome ?? (reasons.length === 1 ? reasons[0] : undefined) };
  });
}

const OUTCOME_CONSTANTS = Object.fromEntries(OUTCOMES.map((name) => [name, `MGMT_${name}`]));

export type Shape = 'integer' | 'text';

/** A procedure, and the way to the fields of its argument and its result. */
export class BoundCall {
  constructor(
    readonly protocol: Protocol,
    /** Our name for it. */
    readonly name: string,
    readonly procedure: Procedure,
  ) {}

  readonly leaves = boundOnce((type: XdrType) => leavesOf(type));

  /** One name can stand in a call's argument and in its result, and need its alias in only one. */
  namesFor(spellings: Spellings): Spellings {
    const [ours] = spellings;
    const { fields } = this.protocol.aliases;
    const alias = fields.get(`${this.name}.${ours}`) ?? fields.get(ours);
    return alias ? [alias.toLowerCase(), ...spellings] : spellings;
  }

  /** Throws if two fields answer to the name. */
  find(type: XdrType, spellings: Spellings): Leaf | undefined {
    const [ours] = spellings;
    for (const name of this.namesFor(spellings)) {
      const [leaf, twin] = this.leaves(type).filter(({ key, path }) =>
        name.includes('.') ? path.join('.').toLowerCase() === name : key === name,
      );
      if (leaf && twin) {
        const offer = offerAlias('fields', `${this.name}.${ours}`, leaf.path.join('.'));
        throw this.unusable(`has more than one field ${name}; to choose one, ${offer}`);
      }
      if (leaf) return leaf;
    }
    return undefined;
  }

  field(type: XdrType, spellings: Spellings, shape: Shape): Leaf {
    const leaf = this.find(type, spellings);
    if (!leaf)
      throw this.lacks(
        spellings[0],
        this.leaves(type).map(({ name }) => name),
      );
    if ((shape === 'text' ? isText : isInteger)(leaf.type)) return leaf;
    throw this.unusable(`has a field ${leaf.name} that is not ${shape === 'text' ? 'text' : 'an integer'}`);
  }

  /** `theirs` are the names that might be meant. */
  lacks(ours: string, theirs: readonly string[]): BindError {
    return this.unusable(
      `has no field ${ours}; ${advice('fields', `${this.name}.${ours}`, theirs, knownFields())}`,
    );
  }

  unusable(problem: string): BindError {
    return new BindError(`in ${this.protocol.label}, ${this.procedure.name} ${problem}`);
  }
}
