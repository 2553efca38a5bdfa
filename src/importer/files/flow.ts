/** Which commands of a procedure are sure to run. Nothing is evaluated. */
import { expandKeyword } from '../../dcl/syntax/abbreviation.js';
import type { CommandLine } from '../../dcl/syntax/procedure.js';
import {
  parseAssignment,
  splitAtThen,
  splitPipe,
  splitVerb,
  withoutDollar,
} from '../../dcl/syntax/symbols.js';

export interface Step {
  readonly line: number;
  /** One command, without the IF, THEN or PIPE around it. */
  readonly text: string;
  /** Why it may not run. */
  readonly doubt?: string;
  /** The line of an earlier test that can end the procedure before this step. */
  readonly guard?: number;
}

const MAX_NESTING = 16;
const OPENERS = new Set(['THEN', 'SUBROUTINE']);
const CLOSERS = new Set(['ENDIF', 'ENDSUBROUTINE']);
const ENDINGS = new Set(['EXIT', 'STOP', 'LOGOUT', 'RETURN']);
const VERBS = ['IF', 'ON', 'ELSE', 'PIPE', 'GOTO', ...OPENERS, ...CLOSERS, ...ENDINGS];

/** `matters` tells whether a line might run a utility. */
export function stepsOf(lines: readonly CommandLine[], matters: (text: string) => boolean): Step[] {
  const flow = new Flow(lines, lines.findLast(({ text }) => matters(text))?.line ?? 0);
  for (const { line, text } of lines) flow.walk(line, text);
  return flow.steps;
}

function verbOf(text: string): { verb?: string; rest: string } {
  const { verb, rest } = splitVerb(text);
  // STOP/QUEUE and STOP/ID end something else, and SUB with a file is SUBMIT.
  const isKeyword = !parseAssignment(text) && !(['STOP', 'SUB'].includes(verb) && rest.trim() !== '');
  return { verb: isKeyword && verb.length > 1 ? expandKeyword(verb, VERBS) : undefined, rest };
}

/** Lines before `end` are in doubt because of the command on line `cause`. */
interface Reach {
  readonly end: number;
  readonly cause: number;
}

const NOWHERE: Reach = { end: 0, cause: 0 };

class Flow {
  readonly steps: Step[] = [];
  private readonly labels = new Map<string, number>();
  /** The first plain EXIT. What follows it is reached only by a jump. */
  private readonly exit: number;
  private readonly blocks: number[] = [];
  private skipped = NOWHERE;
  private uncertain = NOWHERE;
  private guard: number | undefined;

  constructor(
    lines: readonly CommandLine[],
    private readonly lastUse: number,
  ) {
    for (const { label, line } of lines) if (label && !this.labels.has(label)) this.labels.set(label, line);
    this.exit =
      lines.find(({ line, text }) => line > lastUse && verbOf(text).verb === 'EXIT')?.line ?? Infinity;
  }

  /** `within` is the doubt that the line itself casts. `onFailure` marks what runs only after an error. */
  walk(line: number, text: string, within?: string, onFailure = false, depth = 0): void {
    const { verb, rest } = depth < MAX_NESTING ? verbOf(text) : { verb: undefined, rest: '' };
    const doubt = within ?? this.doubtAt(line);
    if (verb === 'IF' || verb === 'ON') {
      const { condition = '', command = '' } = splitAtThen(rest) ?? {};
      const checksStatus = verb === 'ON' || /^\(?\s*\.NOT\.\s*\$STATUS\s*\)?$/i.test(condition);
      this.walk(line, command, `it runs only under an ${verb}`, checksStatus, depth + 1);
    } else if (verb === 'PIPE') {
      const steps = splitPipe(rest);
      const plain = steps.every(({ after }) => after === ';');
      const inner = plain ? within : 'it is in a PIPE with && or ||';
      for (const { command } of steps) this.walk(line, command, inner, onFailure, depth + 1);
    } else if (verb !== undefined && (OPENERS.has(verb) || verb === 'ELSE')) {
      if (verb !== 'ELSE') this.blocks.push(line);
      this.walk(line, withoutDollar(rest), within, onFailure, depth + 1);
    } else if (verb !== undefined && CLOSERS.has(verb)) this.blocks.pop();
    else if (verb === undefined) this.steps.push({ line, text, doubt, guard: this.guard });
    else if (!onFailure && line >= this.skipped.end)
      this.leave(line, verb === 'GOTO' ? rest : undefined, doubt);
  }

  private doubtAt(line: number): string | undefined {
    const block = this.blocks.at(-1);
    if (block !== undefined) return `it is inside the IF or SUBROUTINE block of line ${block}`;
    if (line < this.skipped.end) return `only a jump can reach it, after line ${this.skipped.cause}`;
    return line < this.uncertain.end ? `the GOTO on line ${this.uncertain.cause} can skip it` : undefined;
  }

  /** GOTO `label`, or with no label an end of the procedure. */
  private leave(line: number, label: string | undefined, doubt: string | undefined): void {
    const target = label === undefined ? undefined : this.labels.get(label.trim().toUpperCase());
    const isLoop = target !== undefined && target <= line;
    const end = target === undefined || isLoop ? Infinity : target;
    const givesUp = label === undefined || (target !== undefined && target > this.exit);

    if (doubt === undefined) this.skipped = { end, cause: line };
    else if (line < this.uncertain.end)
      this.uncertain = { ...this.uncertain, end: Math.max(end, this.uncertain.end) };
    else if (givesUp) this.guard ??= line < this.lastUse ? line : undefined;
    else if (!isLoop) this.uncertain = { end, cause: line };
  }
}
