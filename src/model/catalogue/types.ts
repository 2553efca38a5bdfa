/** Value types that several tables share. */
import type { ValueType } from '../table.js';

export const INT32_MAX = 2_147_483_647;

export function integer(min: number, max: number = INT32_MAX): ValueType {
  return { kind: 'integer', min, max };
}

export function keyword(...words: string[]): ValueType {
  return { kind: 'keyword', words };
}

export function text(pattern: RegExp, maxLength: number, expects: string): ValueType {
  return { kind: 'text', pattern, maxLength, expects };
}

export const STATE: ValueType = keyword('enabled', 'disabled');
