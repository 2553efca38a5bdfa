/** The alias file: what a site's IDL calls the things that it does not call as HP's guide does. */
import { loadAll, YAMLException } from 'js-yaml';
import { isData } from '../../data/parsed.js';
import { InputError } from '../../io/errors.js';
import { findProcedure, type Idl } from '../../oncrpc/index.js';
import { nearest } from '../../text/nearest.js';
import { printable } from '../../text/printable.js';
import { knownConstants, knownFields, knownProcedures, mayStandFor, settingFields } from './known-names.js';

const SECTIONS = ['procedures', 'fields', 'constants', 'send', 'defines'] as const;
export type Section = (typeof SECTIONS)[number];

export interface Aliases {
  readonly procedures: ReadonlyMap<string, string>;
  /** By `field` or `PROCEDURE.field`. */
  readonly fields: ReadonlyMap<string, string>;
  readonly constants: ReadonlyMap<string, string | number>;
  /** What to send in a field that only the site's IDL has, by `field` or `PROCEDURE.field`. */
  readonly send: ReadonlyMap<string, string | number>;
  /** Macros for the IDL's `#if` lines, and for sizes that it takes from a C header. */
  readonly defines: ReadonlyMap<string, number>;
}

export const NO_ALIASES: Aliases = {
  procedures: new Map(),
  fields: new Map(),
  constants: new Map(),
  send: new Map(),
  defines: new Map(),
};

/** How a message offers a line of the alias file. */
export function offerAlias(section: Section, ours: string, theirs: string): string {
  return `put "${section}: { ${ours}: ${theirs} }" in an --aliases file`;
}

export function aliasesOfferedIn(text: string): { section: string; entry: string }[] {
  const offers = text.matchAll(/put "(\w+): \{ ([^{}"]+) \}" in an --aliases file/g);
  return [...offers].map(([, section = '', entry = '']) => ({ section, entry }));
}

const isName = (value: unknown): value is string => typeof value === 'string' && /^[\w$.]+$/.test(value);
const isInteger = (value: unknown): value is number =>
  typeof value === 'number' && ((value | 0) === value || value >>> 0 === value);
const isNameOrInteger = (value: unknown): value is string | number => isName(value) || isInteger(value);
const isTextOrInteger = (value: unknown): value is string | number =>
  typeof value === 'string' || isInteger(value);

/** Every fault is an InputError that lists all of them, each with its line. */
export class AliasFile {
  readonly aliases: Aliases;
  readonly #problems: string[] = [];

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    const document = this.#load();
    for (const key of Object.keys(document)) this.#expectKnown(key, key, SECTIONS, 'a section');
    const section = <T>(
      name: Section,
      fits: (value: unknown) => value is T,
      wanted: string,
    ): Map<string, T> => this.#section(name, document[name] ?? {}, fits, wanted);
    this.aliases = {
      procedures: section('procedures', isName, 'the name of a procedure'),
      fields: section('fields', isName, 'the name of a field'),
      constants: section('constants', isNameOrInteger, 'the name of a constant, or a 32-bit number'),
      send: section('send', isTextOrInteger, 'text or a 32-bit number'),
      defines: section('defines', isInteger, 'a 32-bit number'),
    };
    this.#checkOurNames();
    this.#refuseProblems();
  }

  /** Checks that the right-hand sides are in the IDL. Fields are checked when their call is bound. */
  checkAgainst(idl: Idl): void {
    for (const [ours, theirs] of this.aliases.procedures) {
      const procedure = findProcedure(idl, theirs);
      if (!procedure) this.#report(ours, `${idl.file} has no procedure ${theirs}`);
      else if (!mayStandFor(procedure.name, ours)) {
        this.#report(ours, `${theirs} does something other than ${ours}, so it cannot stand for it`);
      }
    }
    for (const [ours, theirs] of this.aliases.constants) {
      if (typeof theirs === 'string' && idl.constant(theirs) === undefined) {
        this.#report(ours, `${idl.file} has no constant ${theirs}`);
      }
    }
    this.#refuseProblems();
  }

  #load(): Readonly<Record<string, unknown>> {
    let documents: unknown[];
    try {
      documents = loadAll(this.text, { maxAliases: 100 }).filter((document) => document !== null);
    } catch (error) {
      if (!(error instanceof YAMLException)) throw error;
      throw new InputError(`${this.file}:${(error.mark?.line ?? 0) + 1}: ${printable(error.reason)}`);
    }
    const [document = {}, ...more] = documents;
    if (isData(document) && more.length === 0) return document;
    throw new InputError(`${this.file}:1: expected one mapping, with any of: ${SECTIONS.join(', ')}`);
  }

  #section<T>(
    name: Section,
    entries: unknown,
    fits: (value: unknown) => value is T,
    wanted: string,
  ): Map<string, T> {
    const section = new Map<string, T>();
    if (!isData(entries)) this.#report(name, `${name} must be a mapping of names`);
    for (const [key, value] of Object.entries(isData(entries) ? entries : {})) {
      if (fits(value)) section.set(key, value);
      else this.#report(key, `${key} needs ${wanted}`);
    }
    return section;
  }

  #checkOurNames(): void {
    const { procedures, fields, constants, send } = this.aliases;
    const known = { procedures: knownProcedures(), constants: knownConstants(), fields: knownFields() };
    for (const key of procedures.keys()) this.#expectKnown(key, key, known.procedures, 'a procedure');
    for (const key of constants.keys()) this.#expectKnown(key, key, known.constants, 'a constant');
    for (const key of [...fields.keys(), ...send.keys()]) {
      const dot = key.indexOf('.');
      if (dot >= 0) this.#expectKnown(key, key.slice(0, dot), known.procedures, 'a procedure');
      const field = key.slice(dot + 1);
      if (fields.has(key)) this.#expectKnown(key, field, known.fields, 'a field');
      if (send.has(key) && settingFields().includes(field.toLowerCase()) && dot < 0) {
        this.#report(key, `${field} is a field that acmsctl fills itself, so it cannot be under "send"`);
      }
    }
  }

  #expectKnown(key: string, name: string, known: readonly string[], what: string): void {
    if (known.includes(name)) return;
    const guess = nearest(name, known);
    this.#report(key, `${name} is not ${what} that acmsctl uses${guess ? `; did you mean ${guess}?` : ''}`);
  }

  #report(key: string, problem: string): void {
    const starts = (line: string): boolean => line.split(/[\s"'{,:]+/).includes(key);
    const index = this.text
      .split('\n')
      .findIndex((line) => !line.trimStart().startsWith('#') && starts(line));
    this.#problems.push(`${this.file}:${Math.max(index, 0) + 1}: ${printable(problem)}`);
    if (this.#problems.length >= 20) this.#refuseProblems();
  }

  #refuseProblems(): void {
    if (this.#problems.length > 0) throw new InputError(this.#problems.join('\n'));
  }
}
