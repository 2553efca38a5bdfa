/** An OpenVMS condition value. Its low three bits are the severity, and an odd one is success. */
export type Status = number;

export const SUCCESS: Status = 1;

/** Set in a status whose message has already been printed. */
export const REPORTED = 0x10000000;

export function succeeded(status: Status): boolean {
  return (status & 1) === 1;
}

export function statusText(status: Status): string {
  return `%X${(status >>> 0).toString(16).toUpperCase().padStart(8, '0')}`;
}

/** A failure that ends one command: its message is printed, and its status becomes `$STATUS`. */
export class Condition extends Error {
  constructor(
    readonly status: Status,
    message: string,
  ) {
    super(message);
  }
}

const DCL_MESSAGES = {
  ABVERB: [0x38008, 'ambiguous command verb - supply more characters'],
  EXPSYN: [0x38038, 'invalid expression syntax - check operators and operands'],
  INSFPRM: [0x38048, 'missing command parameters - supply all required parameters'],
  IVKEYW: [0x38060, 'unrecognized keyword - check validity and spelling'],
  IVVALU: [0x38088, 'invalid value syntax - see command documentation'],
  IVVERB: [0x38090, 'unrecognized command verb - check validity and spelling'],
  ACTIMAGE: [0x380b2, 'error activating image'],
  SKPDAT: [0x38120, 'image data (records not beginning with "$") ignored'],
  STKOVF: [0x38128, 'command procedures too deeply nested or too long running'],
  UNDSYM: [0x38140, 'undefined symbol - check validity and spelling'],
  USGOTO: [0x38148, 'target of GOTO not found - check spelling and presence of label'],
  BUFOVF: [0x38150, 'command buffer overflow - shorten expression or command line'],
  UNDFIL: [0x38188, 'file has not been opened by DCL - check logical name'],
  IVFNAM: [0x381c0, 'invalid lexical function name - check validity and spelling'],
  NOTHEN: [0x38210, 'IF or ON statement syntax error - check placement of THEN keyword'],
  IVQUAL: [0x38240, 'unrecognized qualifier - check validity, spelling, and placement'],
  TKNOVF: [0x382a0, 'command element is too long - shorten'],
  OPENIN: [0x1109a, 'error opening file as input'],
} as const;

/** DCL quotes the word at fault between backslashes, on a line of its own. */
export function dclCondition(identifier: keyof typeof DCL_MESSAGES, word?: string): Condition {
  const [status, text] = DCL_MESSAGES[identifier];
  const message = `%DCL-${severityLetter(status)}-${identifier}, ${text}`;
  return new Condition(status, word === undefined ? message : `${message}\n \\${word}\\`);
}

export const SEVERITY_LETTERS = ['W', 'S', 'E', 'I', 'F'] as const;

function severityLetter(status: Status): string {
  return SEVERITY_LETTERS[status & 7] ?? '?';
}

/** What DCL prints for a bare status, as after `EXIT 44`. */
export function messageFor(status: Status): string {
  const code = status & ~REPORTED;
  if (code === SUCCESS) return '%SYSTEM-S-NORMAL, normal successful completion';
  if (code === 44) return '%SYSTEM-F-ABORT, abort';
  return `%NONAME-${severityLetter(code)}-NOMSG, Message number ${statusText(code).slice(2)}`;
}
