/** The records of a node's two logs. Their times are the node's local time, which names no zone. */
import { instantOf } from './times.js';

/** The Remote Manager's own log, and the log of the errors that ACMS's processes send it. */
export type LogName = 'manager' | 'errors';

/** From the mildest up. */
export const SEVERITIES = ['info', 'warn', 'error', 'fatal'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** Those of the manager's log, as its records spell them. */
export const FACILITIES = [
  'dcl',
  'log',
  'mgr',
  'msg_proc',
  'procmon',
  'rpc',
  'sec',
  'snap',
  'snmp',
  'timer',
  'trap',
];

export interface LogRecord {
  /** The time exactly as the node wrote it. */
  readonly stamp: string;
  /** That time, in milliseconds on a zoneless clock. */
  readonly time: number;
  /** Tells the records of one time apart. */
  readonly duplicate: number;
  /** In lower case. Of an error, the facility of its first message, such as `acmsacc`. */
  readonly facility?: string;
  readonly severity?: Severity;
  /** It can have several lines, and any character. */
  readonly text: string;
}

const STAMP = /^ ?\d{1,2}-[A-Za-z]{3}-\d{4} \d\d:\d\d:\d\d\.\d\d/;
const HEAD = /^(?:(?<facility>\w+) ?: ?)?(?<letter>[iwef]) ?:(?: |$)/i;
const MESSAGE = /(?:^|[\s:])[%-]([\w$]+)-([SIWEF])-[\w$]/g;

export function startsRecord(line: string): boolean {
  return STAMP.test(line);
}

/**
 * Reads `TIME : facility: severity: text`, where an error's record may lack either word. Undefined
 * unless it starts with a time. An error is as severe as the worst of its messages.
 */
export function parseRecord(message: string, duplicate: number): LogRecord | undefined {
  const [stamp = ''] = STAMP.exec(message) ?? [];
  const time = instantOf(stamp);
  if (time === undefined) return undefined;
  const rest = message.slice(stamp.length).replace(/^ *:? */, '');
  const head = HEAD.exec(rest);
  const text = rest
    .slice(head?.[0].length ?? 0)
    .replace(/\r\n/g, '\n')
    .trim();
  const messages = [...text.matchAll(MESSAGE)];
  const letters = head ? [head.groups?.letter] : messages.map(([, , letter]) => letter?.replace('S', 'I'));
  const severity = SEVERITIES.findLast((word) => letters.some((letter) => letter?.toLowerCase() === word[0]));
  const facility = (head?.groups?.facility ?? messages[0]?.[1])?.toLowerCase();
  return { stamp, time, duplicate, facility, severity, text };
}
