import { accepted, Refusal, type WriteResult } from './refusal.js';

/** The message names that a simulated node can translate. */
export const MESSAGES: ReadonlyMap<string, number> = new Map([
  ['ACMSACC-W-AUDSYSSTARTS', 0xfd8748],
  ['RMS-E-FNF', 0x18292],
  ['SYSTEM-F-ACCVIO', 0xc],
  ['SYSTEM-F-EXQUOTA', 0x1c],
  ['SYSTEM-F-NOPRIV', 0x24],
  ['SYSTEM-F-TIMEOUT', 0x22c],
  ['SYSTEM-W-NOMOREREG', 0xae8],
  ['SYSTEM-W-NOSUCHFILE', 0x910],
  ['SYSTEM-W-TOOMUCHDATA', 0x298],
]);

/** An unsigned 32-bit message code, or a message name in any case, with or without its `%`. */
export type Message = number | string;

export interface FilterRow {
  readonly code: number;
  readonly name: string;
}

/** Section 5.5.1 gives one message with two severity letters. The node lists it with its own. */
function withoutSeverity(name: string): string {
  return name
    .toUpperCase()
    .replace(/^%/, '')
    .replace(/-[SIWEF]-/, '--');
}

function codeOf(message: Message): number {
  if (typeof message === 'number') return message >>> 0;
  const [, code] = [...MESSAGES].find(([name]) => withoutSeverity(name) === withoutSeverity(message)) ?? [];
  if (code === undefined) throw new Refusal('XLATE_FAILED');
  return code;
}

/** Like OpenVMS, the node gives one stand-in name to all codes of a severity that it does not know. */
function nameOf(code: number): string {
  for (const [name, known] of MESSAGES) if (known === code) return name;
  return `NONAME-${'WSEIF???'.charAt(code & 7)}-NOMSG`;
}

/** The error filter table: durable, and keyed by code. */
export class FilterTable {
  rows: readonly FilterRow[] = [];

  add(message: Message): WriteResult {
    const code = codeOf(message);
    if (this.rows.some((row) => row.code === code)) throw new Refusal('MSGEXISTS');
    this.rows = [...this.rows, { code, name: nameOf(code) }];
    return accepted();
  }

  delete(message: Message): WriteResult {
    const code = codeOf(message);
    if (!this.rows.some((row) => row.code === code)) throw new Refusal('NOMSGINTBL');
    this.rows = this.rows.filter((row) => row.code !== code);
    return accepted();
  }
}
