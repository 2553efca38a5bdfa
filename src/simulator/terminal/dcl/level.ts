import type { CommandLine, ProcedureLine } from '../../../dcl/syntax/procedure.js';
import { splitVerb, SymbolTable } from '../../../dcl/syntax/symbols.js';
import { dclCondition, succeeded, type Status } from './conditions.js';
import type { Value } from './expression.js';

export const SEVERITIES = { WARNING: 0, ERROR: 2, SEVERE_ERROR: 4 } as const;

const DEFAULT_HANDLER = { severity: SEVERITIES.ERROR, command: 'EXIT' };

/** One command level: a running procedure, or the prompt, which has no lines. */
export class Level {
  readonly locals = new SymbolTable<Value>();
  /** SET ON and SET NOON. */
  checking = true;
  handler: { severity: number; command: string } = DEFAULT_HANDLER;
  /** The outcome of a block IF, kept for the THEN on the next line. */
  condition = false;
  private next = 0;

  constructor(private readonly lines: readonly ProcedureLine[] = []) {}

  read(): ProcedureLine | undefined {
    return this.lines[this.next++];
  }

  /** A program that asks a question reads the procedure's next data line, and never a command. */
  readData(): string | undefined {
    return this.lines[this.next]?.kind === 'data' ? this.read()?.text : undefined;
  }

  exit(): void {
    this.next = this.lines.length;
  }

  goTo(label: string): void {
    this.next = this.lines.findIndex((line) => line.kind === 'command' && line.label === label);
    if (this.next >= 0) return;
    this.exit();
    throw dclCondition('USGOTO', label);
  }

  /** Skips past the ELSE or ENDIF of the current block, and returns that line. */
  skipBranch(): CommandLine | undefined {
    let depth = 0;
    for (let line; (line = this.read());) {
      if (line.kind === 'data') continue;
      const { verb } = splitVerb(line.text);
      if (depth === 0 && (verb === 'ELSE' || verb === 'ENDIF')) return line;
      if (verb === 'THEN') depth++;
      if (verb === 'ENDIF') depth--;
    }
    return undefined;
  }

  /** The command that ON holds for this status, if any. It is used once, and then the default is back. */
  takeHandler(status: Status): string | undefined {
    const { severity, command } = this.handler;
    if (!this.checking || succeeded(status) || (status & 7) < severity) return undefined;
    this.handler = DEFAULT_HANDLER;
    return command;
  }
}
