/** An OpenVMS condition message: `%FACILITY-S-IDENT, text`, or `-FACILITY-...` when it follows another. */
export interface VmsMessage {
  readonly facility: string;
  readonly ident: string;
  /** Whether its severity is warning, error or fatal. */
  readonly failure: boolean;
  readonly line: string;
}

const MESSAGE = /^\s*[%-]([A-Z0-9_$]+)-([SIWEF])-([A-Z0-9_$]+)(?:,|\s*$)/;

export function parseMessage(line: string): VmsMessage | undefined {
  const [, facility, severity, ident] = MESSAGE.exec(line) ?? [];
  if (facility === undefined || severity === undefined || ident === undefined) return undefined;
  return { facility, ident, failure: 'WEF'.includes(severity), line: line.trim() };
}

export function messagesIn(text: string): VmsMessage[] {
  return text.split('\n').flatMap((line) => parseMessage(line) ?? []);
}

/** OpenVMS marks success with the lowest bit of a status. */
export function isSuccess(status: number): boolean {
  return status % 2 === 1;
}

export function formatStatus(status: number): string {
  return `%X${status.toString(16).toUpperCase().padStart(8, '0')}`;
}
