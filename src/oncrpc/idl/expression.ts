import { IdlError, type Token, type TokenStream } from './tokens.js';

/** A C constant expression. It is evaluated late, because it may name a constant defined further down. */
export type Expression = (valueOf: (name: Token) => number) => number;

type Operator = (left: number, right: number) => number | boolean;

/** Binary operators, from the loosest binding to the tightest. */
const LEVELS: readonly Readonly<Record<string, Operator>>[] = [
  { '||': (a, b) => a !== 0 || b !== 0 },
  { '&&': (a, b) => a !== 0 && b !== 0 },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '>': (a, b) => a > b, '<=': (a, b) => a <= b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => a << b, '>>': (a, b) => a >> b },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => Math.trunc(a / b), '%': (a, b) => a % b },
];
const FIRST_ARITHMETIC_LEVEL = LEVELS.findIndex((level) => '<<' in level);

const UNARY = new Map<string, (operand: number) => number>([
  ['-', (a) => 0 - a],
  ['+', (a) => a],
  ['~', (a) => ~a],
  ['!', (a) => Number(a === 0)],
]);

export function parseExpression(tokens: TokenStream): Expression {
  return parseLevel(tokens, 0);
}

/** An expression between `<` and `>`, where `>` is not an operator. */
export function parseBound(tokens: TokenStream): Expression {
  return parseLevel(tokens, FIRST_ARITHMETIC_LEVEL);
}

function parseLevel(tokens: TokenStream, level: number): Expression {
  const operators = LEVELS[level];
  if (!operators) return parseOperand(tokens);
  const first = parseLevel(tokens, level + 1);
  const rest: [Operator, Expression][] = [];
  for (;;) {
    const { kind, text } = tokens.peek();
    const operator = kind === 'symbol' ? operators[text] : undefined;
    if (!operator) break;
    tokens.next();
    rest.push([operator, parseLevel(tokens, level + 1)]);
  }
  if (rest.length === 0) return first;
  return (valueOf) =>
    rest.reduce((left, [operator, right]) => Number(operator(left, right(valueOf))), first(valueOf));
}

function parseOperand(tokens: TokenStream): Expression {
  const token = tokens.peek();
  const unary = UNARY.get(token.text);
  if (unary) {
    tokens.next();
    const operand = tokens.nested(() => parseOperand(tokens));
    return (valueOf) => unary(operand(valueOf));
  }
  if (tokens.accept('(')) {
    const inner = tokens.nested(() => parseExpression(tokens));
    tokens.expect(')');
    return inner;
  }
  if (token.kind === 'number') {
    const value = parseInteger(tokens.next());
    return () => value;
  }
  tokens.name('a number or the name of a constant');
  return (valueOf) => valueOf(token);
}

function parseInteger(token: Token): number {
  const [, hex, octal, decimal] = /^(?:0x([\da-f]+)|(0[0-7]*)|([1-9]\d*))[ul]{0,3}$/i.exec(token.text) ?? [];
  if (hex) return parseInt(hex, 16);
  if (octal) return parseInt(octal, 8);
  if (decimal) return Number(decimal);
  throw new IdlError(token, `${token.text.slice(0, 40)} is not a decimal, octal or hexadecimal number`);
}
