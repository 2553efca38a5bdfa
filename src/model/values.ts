/** Canonical values: the only form in which manifests and nodes are compared. */
import type { ValueType } from './table.js';
import { ZERO_TIME, canonicalTime } from './times.js';

const AUDIT_BITS = new Map([
  ['none', 0],
  ['info', 1],
  ['informational', 1],
  ['warn', 2],
  ['warning', 2],
  ['error', 4],
  ['fatal', 8],
  ['all', 15],
]);

/**
 * The canonical text of a value, or undefined if it is not of this type. Ranges and name patterns are
 * not held here, since a node may hold what we would not write: `acceptable` holds them.
 */
export function canonical(type: ValueType, value: string | number): string | undefined {
  const text = String(value).trim();
  switch (type.kind) {
    case 'integer':
      return /^[-+]?\d{1,15}$/.test(text) ? String(Number(text)) : undefined;
    case 'auditLevel':
      return auditBits(text.toLowerCase())?.toString(16).toUpperCase();
    case 'keyword': {
      const word = text.toLowerCase();
      if (type.words.includes(word)) return word;
      return type.synonyms && Object.hasOwn(type.synonyms, word) ? type.synonyms[word] : undefined;
    }
    case 'text':
      return text.toUpperCase();
    case 'time': {
      if (text === ZERO_TIME || text.toLowerCase() === type.zero) return type.zero;
      const time = canonicalTime(text);
      return time === ZERO_TIME ? type.zero : time;
    }
    case 'messageCode':
      return messageCode(text);
  }
}

/** The canonical text of a value that we are willing to write, or undefined. */
export function acceptable(type: ValueType, value: string | number): string | undefined {
  const text = canonical(type, value);
  if (text === undefined) return undefined;
  if (type.kind === 'integer') return Number(text) >= type.min && Number(text) <= type.max ? text : undefined;
  if (type.kind !== 'text') return text;
  // The node reads the word NULL as "clear this field", so it cannot be a value.
  const fits = type.pattern.test(String(value)) && text.length <= type.maxLength && text !== 'NULL';
  return fits ? text : undefined;
}

/** Completes "use ..." in an error message, and describes the type in the reference. */
export function expectation(type: ValueType): string {
  switch (type.kind) {
    case 'integer':
      return `a whole number from ${type.min} to ${type.max}`;
    case 'auditLevel':
      return 'a hex digit, a number from 0 to 15, or a list such as "warn,error,fatal"';
    case 'keyword':
      return `one of ${type.words.map((word) => (word === '*' ? '"*"' : word)).join(', ')}`;
    case 'text':
      return `${type.expects}, of at most ${type.maxLength} characters`;
    case 'time':
      return `${type.zero}, or a whole date with no time zone, such as "05-JAN-2027 09:00" or "2027-01-05T09:00"`;
    case 'messageCode':
      return 'a 32-bit code: "%X298", "0x298" or a decimal number';
  }
}

/** The number that a canonical integer, audit level or message code stands for. Codes are unsigned. */
export function numberOf(type: ValueType, text: string): number {
  if (type.kind === 'auditLevel') return parseInt(text, 16);
  return type.kind === 'messageCode' ? parseInt(text.slice(2), 16) : Number(text);
}

function auditBits(text: string): number | undefined {
  if (/^[0-9a-f]$/.test(text)) return parseInt(text, 16);
  if (/^1[0-5]$/.test(text)) return Number(text);
  let bits = 0;
  for (const word of text.split(',')) {
    const bit = AUDIT_BITS.get(word.trim());
    if (bit === undefined) return undefined;
    bits |= bit;
  }
  return bits;
}

function messageCode(text: string): string | undefined {
  const hex = /^(?:%x|0x)([0-9a-f]{1,8})$/i.exec(text)?.[1];
  if (hex === undefined && !/^\d{1,10}$/.test(text)) return undefined;
  const code = hex === undefined ? Number(text) : parseInt(hex, 16);
  return code <= 0xffff_ffff ? `%X${code.toString(16).toUpperCase().padStart(8, '0')}` : undefined;
}
