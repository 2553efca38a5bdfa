import { expandKeyword } from '../../../dcl/syntax/abbreviation.js';
import { dclCondition, messageFor, statusText } from './conditions.js';
import { toInteger, type Value } from './expression.js';
import type { DclProcess } from './process.js';

type Lexical = (process: DclProcess, ...args: (Value | undefined)[]) => Value;

const EDITS: Record<string, (text: string) => string> = {
  UPCASE: (text) => text.toUpperCase(),
  LOWERCASE: (text) => text.toLowerCase(),
  TRIM: (text) => text.trim(),
  COLLAPSE: (text) => text.replace(/\s+/g, ''),
  COMPRESS: (text) => text.replace(/\s+/g, ' '),
};

const LEXICALS: Record<string, Lexical> = {
  F$EDIT: (_, text = '', edits = '') =>
    String(edits)
      .split(',')
      .reduce((edited, edit) => item(EDITS, edit)(edited), String(text)),
  F$ELEMENT: (_, index = 0, delimiter = '', text = '') =>
    String(text).split(String(delimiter))[toInteger(index)] ?? delimiter,
  F$EXTRACT: (_, start = 0, length = 0, text = '') =>
    String(text).slice(toInteger(start), toInteger(start) + toInteger(length)),
  F$FAO: (_, format = '', ...args) =>
    String(format).replace(/!(AS|[SU]L|XL|!)/g, (_directive, kind: string) => {
      if (kind === '!') return '!';
      const value = args.shift() ?? '';
      if (kind === 'AS') return String(value);
      return kind === 'XL' ? statusText(toInteger(value)).slice(2) : String(toInteger(value));
    }),
  F$FILE_ATTRIBUTES: (process, name = '', wanted = '') => {
    const file = process.fileName(String(name));
    const attributes = process.machine.attributes(file);
    if (!attributes) throw dclCondition('OPENIN', file);
    return item(attributes, wanted);
  },
  F$GETDVI: ({ screen }, device = '', name = '') =>
    item<Value>({ DEVBUFSIZ: screen.width, ALLDEVNAM: `${String(device).replace(/:.*/, '')}:` }, name),
  F$GETJPI: (process, _pid, name = '') => item({ USERNAME: process.username, MODE: 'INTERACTIVE' }, name),
  F$GETSYI: ({ machine }, name = '') =>
    item(
      { NODENAME: machine.name, SCSNODE: machine.name.padEnd(8), VERSION: 'V8.4    ', ...machine.system },
      name,
    ),
  F$INTEGER: (_, value = 0) => toInteger(value),
  F$LENGTH: (_, text = '') => String(text).length,
  F$LOCATE: (_, part = '', text = '') => {
    const at = String(text).indexOf(String(part));
    return at < 0 ? String(text).length : at;
  },
  F$MESSAGE: (_, status = 0) => messageFor(toInteger(status)),
  F$MODE: () => 'INTERACTIVE',
  F$PARSE: (process, name = '', fallback = '') => process.fileName(String(name), String(fallback)),
  F$SEARCH: (process, name = '') => {
    const file = process.fileName(String(name));
    return process.machine.readFile(file) === undefined ? '' : `${file};1`;
  },
  F$STRING: (_, value = '') => String(value),
  F$TIME: ({ machine }) => machine.time(),
  F$TRNLNM: ({ logicals }, name = '') => logicals.get(String(name).toUpperCase()) ?? '',
  F$TYPE: (_, value) => {
    if (value === undefined) return '';
    return /^(-?\d+|%X[\dA-F]+)$/.test(String(value)) ? 'INTEGER' : 'STRING';
  },
  F$USER: ({ username }) => `[${username}]`,
  F$VERIFY: (process, value) => {
    const before = Number(process.verifying);
    if (value !== undefined) process.verifying = (toInteger(value) & 1) === 1;
    return before;
  },
};

export function callLexical(process: DclProcess, name: string, args: (Value | undefined)[]): Value {
  const lexical = LEXICALS[expandKeyword(name, Object.keys(LEXICALS)) ?? ''];
  if (!lexical) throw dclCondition('IVFNAM', name);
  return lexical(process, ...args);
}

function item<Item>(items: Record<string, Item>, name: Value): Item {
  const found = items[String(name).trim().toUpperCase()];
  if (found === undefined) throw dclCondition('IVKEYW', String(name));
  return found;
}
