import { DclSyntaxError } from '../../../dcl/syntax/command.js';
import { parseProcedure } from '../../../dcl/syntax/procedure.js';
import {
  literalValue,
  parseAssignment,
  splitVerb,
  substitute,
  SymbolTable,
  withoutDollar,
  type Assignment,
} from '../../../dcl/syntax/symbols.js';
import { fileStem } from '../../../dcl/syntax/utility-commands.js';
import type { Screen } from '../screen.js';
import {
  Condition,
  dclCondition,
  messageFor,
  REPORTED,
  statusText,
  succeeded,
  SUCCESS,
  type Status,
} from './conditions.js';
import { evaluate, type Scope, type Value } from './expression.js';
import { Level } from './level.js';

export const MAX_COMMAND = 4096;
export const MAX_TOKEN = 255;
const MAX_LEVELS = 32;
const MAX_NESTED_COMMANDS = 256;
/** A procedure that loops for ever must not stop the other nodes of the fleet. */
const MAX_STEPS = 20_000;

/** A program waiting for a line of input. The answer is undefined at the end of the input, or after Ctrl-Z. */
export interface Question {
  prompt: string;
  secret?: boolean;
  /** The user cannot get from it to DCL. */
  captive?: boolean;
  answer(text: string | undefined): Outcome;
}

/** Undefined leaves `$STATUS` as it was, as IF and GOTO do. */
export type Outcome = Status | Question | undefined;

export type Image = (commandLine: string, process: DclProcess) => Outcome;

/** What a process sees of the node that it runs on. */
export interface Machine {
  readonly name: string;
  readonly logicals: ReadonlyMap<string, string>;
  /** What F$GETSYI says of its boot and its cluster, by item. */
  readonly system: Readonly<Record<string, string>>;
  /** What F$FILE_ATTRIBUTES says of a file, by item. Undefined if there is no such file. */
  attributes(name: string): Readonly<Record<string, string>> | undefined;
  time(): string;
  image(name: string): Image | undefined;
  readFile(name: string): string | undefined;
  writeFile(name: string, text: string): void;
}

/** DCL's own verbs and lexical functions. They act on a process, so a process is given them. */
export interface BuiltIns {
  runVerb(process: DclProcess, command: string): Outcome;
  callLexical(process: DclProcess, name: string, args: (Value | undefined)[]): Value;
}

/** One logged-in user: symbols, logical names, `$STATUS` and the procedures that are running. */
export class DclProcess implements Scope {
  readonly globals = new SymbolTable<Value>();
  readonly logicals: Map<string, string>;
  status: Status = SUCCESS;
  prompt = '$ ';
  verifying = false;
  loggedOut = false;
  /** Where Ctrl/Y left a program. CONTINUE goes back there, until STOP, EXIT or another program ends it. */
  interrupted: Question | undefined;
  private readonly top = new Level();
  private readonly procedures: Level[] = [];
  private steps = 0;
  private nesting = 0;

  constructor(
    readonly machine: Machine,
    readonly username: string,
    readonly screen: Screen,
    private readonly builtIns: BuiltIns,
  ) {
    this.logicals = new Map(machine.logicals);
  }

  get level(): Level {
    return this.procedures.at(-1) ?? this.top;
  }

  /** Runs one step to its end and records its status, unless it stops to ask a question. */
  settle(step: () => Outcome): Question | undefined {
    if (this.nesting === 0) this.steps = 0;
    const outcome = this.attempt(step);
    if (typeof outcome === 'object') return outcome;
    this.status = outcome ?? this.status;
    return undefined;
  }

  /** Runs a step, and prints the message of a failure. */
  attempt(step: () => Outcome): Outcome {
    this.nesting++;
    try {
      if (this.nesting > MAX_NESTED_COMMANDS) throw dclCondition('STKOVF');
      return step();
    } catch (error) {
      const failure = error instanceof DclSyntaxError ? dclCondition('IVVALU') : error;
      if (!(failure instanceof Condition)) throw failure;
      this.screen.writeLine(failure.message);
      return failure.status | REPORTED;
    } finally {
      this.nesting--;
    }
  }

  /** Runs a command as it was typed, but without its comment. */
  run(typed: string): Outcome {
    const text = substitute(typed, (reference) =>
      String(/^F\$/i.test(reference) ? evaluate(reference, this) : (this.symbol(reference) ?? '')),
    );
    if (text.length > MAX_COMMAND) throw dclCondition('BUFOVF');
    const tokens = text.match(/(?:"[^"]*")+|[^\s"/=,()+]+/g) ?? [];
    if (tokens.some((token) => token.length > MAX_TOKEN + (token.startsWith('"') ? 2 : 0))) {
      throw dclCondition('TKNOVF');
    }
    return this.dispatch(withoutDollar(text));
  }

  /** Runs a command whose symbols have been substituted, such as the one after THEN. */
  dispatch(text: string): Outcome {
    if (text === '') return undefined;
    const assignment = parseAssignment(text);
    if (assignment) return this.assign(assignment);

    const { verb, rest } = splitVerb(text);
    const alias = this.symbol(verb);
    const command = alias === undefined ? text : String(alias) + rest;
    if (command.startsWith('@')) return this.runFile(command.slice(1));
    if (alias !== undefined && command.startsWith('$')) return this.runImage(command.slice(1));
    return this.attempt(() => this.builtIns.runVerb(this, command));
  }

  /** Takes a program's file name and then its arguments. */
  runImage(text: string): Outcome {
    const [file, commandLine] = splitFileName(text);
    const image = this.machine.image(fileStem(file));
    if (!image) throw dclCondition('ACTIMAGE', file);
    this.interrupted = undefined;
    return image(commandLine, this);
  }

  runProcedure(text: string, parameters: string[] = []): Status {
    if (this.procedures.length >= MAX_LEVELS) throw dclCondition('STKOVF');
    const level = new Level(parseProcedure(text));
    for (let n = 1; n <= 8; n++) level.locals.set({ name: `P${n}`, shortest: 2 }, parameters[n - 1] ?? '');
    this.procedures.push(level);
    try {
      for (let line; !this.loggedOut && (line = level.read());) {
        if (++this.steps > MAX_STEPS) throw dclCondition('STKOVF');
        if (line.kind === 'data') this.skipData(level);
        else this.runLine(level, line.text);
      }
    } finally {
      this.procedures.pop();
    }
    if (succeeded(this.status)) return this.status;
    if ((this.status & REPORTED) === 0) this.screen.writeLine(messageFor(this.status));
    return this.status | REPORTED;
  }

  /** STOP ends every procedure at once. */
  stop(): void {
    this.interrupted = undefined;
    for (const level of this.procedures) level.exit();
  }

  symbol(name: string): Value | undefined {
    const upper = name.toUpperCase();
    if (upper === '$STATUS') return statusText(this.status);
    if (upper === '$SEVERITY') return String(this.status & 7);
    const owner = this.procedures.findLast((level) => level.locals.get(upper) !== undefined) ?? this.top;
    return owner.locals.get(upper) ?? this.globals.get(upper);
  }

  lexical(name: string, args: (Value | undefined)[]): Value {
    return this.builtIns.callLexical(this, name, args);
  }

  /** Translates a logical name, drops the version, and takes a missing device or type from `defaults`. */
  fileName(typed: string, defaults = ''): string {
    const upper = typed.trim().toUpperCase();
    const name = (this.logicals.get(upper) ?? upper).replace(/;\d*$/, '');
    const device = /[:\]]/.test(name) ? '' : (/^.*[:\]]/.exec(defaults)?.[0] ?? '');
    const type = /\.[\w$]*$/.test(name) ? '' : (/\.[\w$]*$/.exec(defaults)?.[0] ?? '');
    return (device + name + type).toUpperCase();
  }

  readFile(typed: string, defaults = ''): string {
    const name = this.fileName(typed, defaults);
    const text = this.machine.readFile(name);
    if (text === undefined) throw dclCondition('OPENIN', name);
    return text;
  }

  private runFile(text: string): Status {
    const [file, rest] = splitFileName(text);
    const parameters = (rest.match(/(?:"[^"]*"|[^\s"])+/g) ?? []).map(literalValue);
    return this.runProcedure(this.readFile(file, '.COM'), parameters);
  }

  private runLine(level: Level, text: string): void {
    if (this.verifying) this.screen.writeLine(`$ ${text}`);
    const status = this.complete(level, () => this.run(text));
    const handler = status === undefined ? undefined : level.takeHandler(status);
    if (handler !== undefined) this.complete(level, () => this.dispatch(handler));
  }

  /** Runs a step of a procedure, whose data lines answer any questions. */
  private complete(level: Level, step: () => Outcome): Status | undefined {
    let outcome = this.attempt(step);
    while (typeof outcome === 'object') {
      const question = outcome;
      if (question.prompt !== '') this.screen.writeLine(question.prompt);
      outcome = this.attempt(() => question.answer(level.readData()));
    }
    this.status = outcome ?? this.status;
    return outcome;
  }

  private skipData(level: Level): void {
    while (level.readData() !== undefined);
    this.screen.writeLine(dclCondition('SKPDAT').message);
  }

  private assign(assignment: Assignment): Status {
    const value = assignment.literal ? literalValue(assignment.value) : evaluate(assignment.value, this);
    (assignment.global ? this.globals : this.level.locals).set(assignment, value);
    return SUCCESS;
  }
}

function splitFileName(text: string): [file: string, rest: string] {
  const trimmed = text.trim();
  const file = /^[^\s/]*/.exec(trimmed)?.[0] ?? '';
  return [file, trimmed.slice(file.length)];
}
