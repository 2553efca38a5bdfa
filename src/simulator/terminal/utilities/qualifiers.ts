import { expandKeyword } from '../../../dcl/syntax/abbreviation.js';
import { Complaint } from './complaint.js';

/** The qualifiers of one command, read as the values that they should hold. Undefined is "not given". */
export class Qualifiers {
  constructor(private readonly given: ReadonlyMap<string, string>) {}

  has(name: string): boolean {
    return this.given.has(name);
  }

  text(name: string): string | undefined {
    const text = this.given.get(name);
    if (text === '') throw new Complaint('NOVAL', `/${name} needs a value`);
    return text;
  }

  /** Decimal, or hexadecimal after `%X`. With `hex`, always hexadecimal. */
  integer(name: string, hex = false): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const digits = (hex ? /^(?:%X)?([\dA-F]{1,8})$/i : /^%X([\dA-F]{1,8})$/i).exec(text)?.[1];
    if (digits !== undefined) return parseInt(digits, 16);
    if (hex || !/^-?\d+$/.test(text) || Math.abs(Number(text)) > 0xffffffff) throw badValue(name, text);
    return Number(text);
  }

  keyword<Keyword extends string>(name: string, keywords: readonly Keyword[]): Keyword | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const keyword = expandKeyword(text, keywords);
    if (keyword === undefined) throw badValue(name, text);
    return keyword;
  }
}

function badValue(name: string, text: string): Complaint {
  return new Complaint('BADVALUE', `/${name} cannot take the value ${text}`);
}

export function missing(name: string): never {
  throw new Complaint('NOVAL', `/${name} is required`);
}
