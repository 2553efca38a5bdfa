import { readQuoted } from '../../../dcl/syntax/command.js';
import { dclCondition } from './conditions.js';

export type Value = string | number;

export interface Scope {
  symbol(name: string): Value | undefined;
  lexical(name: string, args: (Value | undefined)[]): Value;
}

const MAX_NESTING = 32;
const MAX_STRING = 8192;

export function toInteger(value: Value): number {
  if (typeof value === 'number') return value;
  const text = value.trim();
  if (/^%X[\dA-F]+$/i.test(text)) return parseInt(text.slice(2), 16) | 0;
  if (/^[+-]?\d+$/.test(text)) return Number(text) | 0;
  return /^[TY]/i.test(text) ? 1 : 0;
}

type Operation = (left: Value, right: Value) => Value;

const onIntegers =
  (operation: (left: number, right: number) => number): Operation =>
  (left, right) =>
    operation(toInteger(left), toInteger(right)) | 0;

const onStringsOr =
  (strings: (left: string, right: string) => string, otherwise: Operation): Operation =>
  (left, right) =>
    typeof left === 'string' && typeof right === 'string' ? strings(left, right) : otherwise(left, right);

const ORDERINGS: Record<string, (left: Value, right: Value) => boolean> = {
  EQ: (left, right) => left === right,
  NE: (left, right) => left !== right,
  LT: (left, right) => left < right,
  LE: (left, right) => left <= right,
  GT: (left, right) => left > right,
  GE: (left, right) => left >= right,
};

const COMPARISONS: Record<string, Operation> = {};
for (const [name, holds] of Object.entries(ORDERINGS)) {
  COMPARISONS[`.${name}.`] = onIntegers((left, right) => Number(holds(left, right)));
  COMPARISONS[`.${name}S.`] = (left, right) => Number(holds(String(left), String(right)));
}

/** From the loosest binding to the tightest. `.NOT.` binds just looser than the comparisons. */
const LEVELS: Record<string, Operation>[] = [
  { '.OR.': onIntegers((left, right) => left | right) },
  { '.AND.': onIntegers((left, right) => left & right) },
  COMPARISONS,
  {
    '+': onStringsOr(
      (left, right) => left + right,
      onIntegers((left, right) => left + right),
    ),
    '-': onStringsOr(
      (left, right) => left.replace(right, ''),
      onIntegers((left, right) => left - right),
    ),
  },
  { '*': onIntegers(Math.imul), '/': onIntegers((left, right) => left / right) },
];

const TOKEN = /\s*(\.[A-Z]+\.|%X[\dA-F]+|[\w$]+|\S)/iy;

/** Evaluates expressions separated by commas, as WRITE takes them. */
export function evaluateList(text: string, scope: Scope): Value[] {
  const parser = new Parser(text, scope);
  const values = [parser.expression()];
  while (parser.take(',')) values.push(parser.expression());
  if (parser.peek() !== '') throw dclCondition('EXPSYN');
  return values;
}

export function evaluate(text: string, scope: Scope): Value {
  const [value, ...more] = evaluateList(text, scope);
  if (value === undefined || more.length > 0) throw dclCondition('EXPSYN');
  return value;
}

class Parser {
  private at = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly scope: Scope,
  ) {}

  peek(): string {
    TOKEN.lastIndex = this.at;
    return TOKEN.exec(this.text)?.[1]?.toUpperCase() ?? '';
  }

  take(token: string): boolean {
    if (this.peek() !== token) return false;
    this.next();
    return true;
  }

  expression(level = 0): Value {
    const operations = LEVELS[level];
    if (!operations) return this.operand();
    if (operations === COMPARISONS && this.take('.NOT.')) return ~toInteger(this.expression(level));
    let value = this.expression(level + 1);
    for (let operation; (operation = operations[this.peek()]);) {
      this.next();
      value = operation(value, this.expression(level + 1));
      if (String(value).length > MAX_STRING) throw dclCondition('BUFOVF');
    }
    return value;
  }

  private next(): string {
    const token = this.peek();
    if (token === '') throw dclCondition('EXPSYN');
    this.at = TOKEN.lastIndex;
    return token;
  }

  private operand(): Value {
    if (++this.depth > MAX_NESTING) throw dclCondition('EXPSYN');
    const value = this.operandAt(this.next());
    this.depth--;
    return value;
  }

  private operandAt(token: string): Value {
    if (token === '"') return this.string();
    if (token === '-') return -toInteger(this.operand());
    if (token === '+') return toInteger(this.operand());
    if (token === '(') return this.closed(this.expression());
    if (/^(\d+|%X.+)$/.test(token)) return toInteger(token);
    if (token.startsWith('F$') && this.take('(')) return this.call(token);
    if (!/^[A-Z_$]/.test(token)) throw dclCondition('EXPSYN');
    const value = this.scope.symbol(token);
    if (value === undefined) throw dclCondition('UNDSYM', token);
    return value;
  }

  /** DCL closes a string that is still open at the end of the line. */
  private string(): string {
    const quoted = readQuoted(this.text, this.at - 1);
    const value = quoted?.value ?? this.text.slice(this.at);
    this.at = quoted?.end ?? this.text.length;
    return value;
  }

  private call(name: string): Value {
    // F$TYPE alone takes a symbol's name, not its value.
    if (name === 'F$TYPE') return this.closed(this.scope.lexical(name, [this.scope.symbol(this.next())]));
    const args: (Value | undefined)[] = [];
    do args.push([',', ')'].includes(this.peek()) ? undefined : this.expression());
    while (this.take(','));
    return this.closed(this.scope.lexical(name, args));
  }

  private closed(value: Value): Value {
    if (!this.take(')')) throw dclCondition('EXPSYN');
    return value;
  }
}
