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
  for (const { line, label, text } of lines) {
    if (label) flow.pass(line, label);
    flow.walk(line, text);
  }
  return flow.steps;
}

function verbOf(text: string): { verb?: string; rest: string } {
  const { verb, rest } = splitVerb(text);
  // STOP/QUEUE and STOP/ID end something else, and SUB with a file is SUBMIT.
  const isKeyword = !parseAssignment(text) && !(['STOP', 'SUB'].includes(verb) && rest.trim() !== '');
  return { verb: isKeyword && verb.length > 1 ? expandKeyword(verb, VERBS) : undefined, rest };
}

/** READ/END_OF_FILE=LABEL and its like. /ERROR is taken only after a failure. */
function jumpsIn(text: string): { label: string; onFailure: boolean }[] {
  if (!/^(?:REA|WRI|OPE|CLO)\w*[\s/]/i.test(text)) return [];
  const jumps = text.replace(/"[^"]*"/g, '').matchAll(/\/\s*(EN|ER)\w*\s*[=:]\s*([\w$']+)/gi);
  return [...jumps].map(([, qualifier = '', label = '']) => ({ label, onFailure: /^ER/i.test(qualifier) }));
}

/** A jump forward, to the label on line `to`. */
interface Jump {
  readonly from: number;
  readonly to: number;
  readonly onFailure: boolean;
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
  /** Those that no line so far has reached the label of, by the line of that label. */
  private readonly jumps = new Map<number, Jump>();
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

  /** Of two labels with one name, DCL knows the one that it passed last. */
  pass(line: number, label: string): void {
    this.labels.set(label, line);
    this.jumps.delete(line);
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
    else if (verb === undefined) {
      this.steps.push({ line, text, doubt, guard: this.guard });
      for (const jump of jumpsIn(text)) this.leave(line, jump.label, true, onFailure || jump.onFailure);
    } else {
      const isConditional = within !== undefined || this.blocks.length > 0;
      this.leave(line, verb === 'GOTO' ? rest : undefined, isConditional, onFailure);
    }
  }

  private doubtAt(line: number): string | undefined {
    const block = this.blocks.at(-1);
    if (block !== undefined) return `it is inside the IF or SUBROUTINE block of line ${block}`;
    if (line < this.skipped.end) return `only a jump can reach it, after line ${this.skipped.cause}`;
    return line < this.uncertain.end ? `the GOTO on line ${this.uncertain.cause} can skip it` : undefined;
  }

  /** GOTO `label`, or with no label an end of the procedure. */
  private leave(line: number, label: string | undefined, isConditional: boolean, onFailure: boolean): void {
    if (line < this.skipped.end) return;
    const target = label === undefined ? undefined : this.labels.get(label.trim().toUpperCase());
    if (target !== undefined && target <= line) {
      if (!isConditional && !onFailure) this.skipped = { end: this.wayOut(target), cause: line };
      return;
    }
    if (target !== undefined && this.jumps.get(target)?.onFailure !== false)
      this.jumps.set(target, { from: line, to: target, onFailure });
    if (onFailure) return;

    const end = target ?? Infinity;
    const givesUp = label === undefined || (target !== undefined && target > this.exit);
    if (isConditional && givesUp) this.guard ??= line < this.lastUse ? line : undefined;
    else if (line < this.uncertain.end)
      this.uncertain = { ...this.uncertain, end: Math.max(end, this.uncertain.end) };
    else if (isConditional) this.uncertain = { end, cause: line };
    else this.skipped = { end, cause: line };
  }

  /** Where a loop that began on line `start` goes on, once it has finished. A failure counts if nothing else ends it. */
  private wayOut(start: number): number {
    const jumps = [...this.jumps.values()];
    const planned = jumps.filter(({ onFailure }) => !onFailure);
    const exits = planned.length > 0 ? planned : jumps.filter(({ from }) => from >= start);
    return exits.reduce((nearest, { to }) => Math.min(nearest, to), Infinity);
  }
}
