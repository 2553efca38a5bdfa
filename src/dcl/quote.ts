/** The longest element of a command that DCL takes, quotes included. */
export const MAX_TOKEN_LENGTH = 255;

/** The longest command that DCL takes, over all its continuation lines. */
export const MAX_COMMAND_LENGTH = 4095;

/** What every version of DCL reads as one line. */
const MAX_LINE_LENGTH = 255;

/** Text that cannot be put in a DCL command and still mean itself. */
export class DclQuotingError extends Error {
  override readonly name = 'DclQuotingError';
}

/** What DCL passes on unchanged without quotes: upper-case words, numbers and a lone wildcard. */
const PLAIN = /^(?:[A-Z0-9_$]+|-\d+|%X[0-9A-F]+|\*)$/;

/** `text` as a quoted DCL string. Throws a `DclQuotingError` if DCL would change it or act on it. */
export function quote(text: string): string {
  if (/[^ -~]/.test(text)) refuse(text, 'it holds a character that is not printable ASCII');
  if (text.includes("''")) refuse(text, 'DCL substitutes a symbol after two apostrophes, even inside quotes');
  return checkToken(`"${text.replaceAll('"', '""')}"`);
}

/** `/NAME=value`, with the value quoted unless it is a plain word. */
export function qualifier(name: string, value?: string): string {
  if (!/^[A-Z][A-Z0-9_]*$/.test(name)) refuse(name, 'it is not the name of a qualifier');
  if (value === undefined) return `/${name}`;
  return checkToken(`/${name}=${PLAIN.test(value) ? value : quote(value)}`);
}

/** A comment line of a procedure. No text can end it, continue it or have a symbol substituted in it. */
export function comment(text: string): string {
  const printable = text.replace(/[^ -~]/g, '?').replaceAll("'", '`');
  const line = `$! ${printable}`.slice(0, MAX_TOKEN_LENGTH - 1).trimEnd();
  return line.endsWith('-') ? `${line}.` : line;
}

/**
 * Splits a command into lines of at most `width` characters, all but the last ending in the continuation
 * hyphen. It breaks only outside quotes, before a space or a slash, so one long token can exceed `width`.
 */
export function continuationLines(command: string, width: number): string[] {
  if (/[^ -~]/.test(command)) refuse(command, 'it holds a character that is not printable ASCII');
  if (command.length > MAX_COMMAND_LENGTH) {
    refuse(command, `a command holds at most ${MAX_COMMAND_LENGTH} characters`);
  }
  if (command.split('"').length % 2 === 0) refuse(command, 'a quoted string is left open');
  if (command.trimEnd().endsWith('-')) refuse(command, 'a final hyphen would take in the next command');
  if (command.length <= width) return [command];

  const lines: string[] = [];
  let line = '';
  for (const [piece] of command.matchAll(/[ /]+(?:"[^"]*"|[^ /"])*|(?:"[^"]*"|[^ /"])+/g)) {
    if (line !== '' && line.length + piece.length >= width) {
      lines.push(`${line}-`);
      line = '';
    }
    line += piece;
  }
  return [...lines, line];
}

/** A continuation line that is too long holds one qualifier, whose value then gets a line of its own. */
export function withinLine(line: string): string[] {
  if (line.length <= MAX_LINE_LENGTH) return [line];
  const value = line.indexOf('=') + 1;
  return [`${line.slice(0, value)}-`, line.slice(value)];
}

function checkToken(token: string): string {
  if (token.length > MAX_TOKEN_LENGTH) {
    refuse(token, `with its qualifier and quotes a value holds at most ${MAX_TOKEN_LENGTH} characters`);
  }
  return token;
}

function refuse(text: string, reason: string): never {
  const shown = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
  throw new DclQuotingError(`${shown} cannot be written safely in DCL: ${reason}`);
}
