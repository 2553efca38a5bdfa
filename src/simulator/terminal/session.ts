import { UTILITY_IMAGES, type Utility } from '../../dcl/syntax/utility-commands.js';
import type { SimulatedNode } from '../node/index.js';
import { SUCCESS } from './dcl/conditions.js';
import { callLexical } from './dcl/lexicals.js';
import { DclProcess, type BuiltIns, type Image } from './dcl/process.js';
import { runVerb } from './dcl/verbs.js';
import { MANAGER_IMAGE, machineOf } from './machine.js';
import type { Quirks } from './quirks.js';
import { Screen } from './screen.js';
import { QUEUES_IMAGE } from './site-procedures.js';
import { Acmscfg } from './utilities/acmscfg.js';
import { Acmsmgr } from './utilities/acmsmgr.js';
import { Logins } from './utilities/logins.js';
import type { Program } from './utilities/program.js';

/** Faults that let a command take effect, and what each makes of the two halves of its output. */
const SPOILERS = {
  'cut-during': (head: string) => head,
  'hang-during': (head: string) => head,
  broadcast: (head: string, tail: string) => `${head}\r\n\x07Reply received from user OPERATOR\r\n${tail}`,
  flood: (head: string, tail: string) => head + `${'.'.repeat(78)}\r\n`.repeat(60_000) + tail,
};

/** With the first four the line goes silent or is cut, before or after a command, and its output is lost. */
export type TerminalFault = 'hang' | 'hang-after' | 'cut-before' | 'cut-after' | keyof typeof SPOILERS;

export interface SessionOptions {
  readonly node: SimulatedNode;
  readonly username: string;
  readonly password?: string;
  /** More users and passwords for ACMSMGR LOGIN, besides the one above. */
  readonly accounts?: Readonly<Record<string, string>>;
  readonly quirks?: Partial<Quirks>;
  /** Sees each command before it runs, as in `ACMSCFG SHOW TRAP`, and may answer with a fault. */
  readonly onCommand?: (line: string) => TerminalFault | undefined;
}

/** Unwinds whatever DCL was doing when a fault struck. */
export class LineFault extends Error {
  constructor(readonly fault: TerminalFault) {
    super(fault);
  }
}

export interface TerminalSession {
  readonly process: DclProcess;
  /** Ends the process, and with it its ACMSMGR logins. */
  close(): void;
}

const BUILT_INS: BuiltIns = { runVerb, callLexical };

export function openSession(options: SessionOptions): TerminalSession {
  const { node, username, password, quirks = {} } = options;
  const logins = new Logins(node, { ...options.accounts, ...(password && { [username]: password }) });
  const images = new Map([
    [UTILITY_IMAGES.ACMSCFG, imageOf('ACMSCFG', new Acmscfg(node, quirks), options)],
    [UTILITY_IMAGES.ACMSMGR, imageOf('ACMSMGR', new Acmsmgr(node, logins, quirks), options)],
    [MANAGER_IMAGE, imageThat(() => node.start('manager'))],
    [QUEUES_IMAGE, imageThat(() => node.operations.startQueues())],
  ]);
  const machine = machineOf(node, images);
  const process = new DclProcess(machine, username.toUpperCase(), new Screen(quirks), BUILT_INS);
  process.prompt = quirks.prompt ?? process.prompt;
  return { process, close: () => logins.close() };
}

/** Runs a command procedure in a new process, with no SSH. */
export function runProcedure(
  node: SimulatedNode,
  text: string,
  options: Partial<SessionOptions> = {},
): { output: string; status: number } {
  const session = openSession({ username: 'SYSTEM', ...options, node });
  const { process } = session;
  process.settle(() => process.runProcedure(text));
  session.close();
  return { output: process.screen.drain().replaceAll('\r\n', '\n'), status: process.status };
}

function imageOf(name: Utility, program: Program, { onCommand }: SessionOptions): Image {
  return (commandLine, process) => {
    const fault = onCommand?.(`${name} ${commandLine.trim()}`);
    if (fault === undefined) return program.run(commandLine, process);
    if (fault === 'hang' || fault === 'cut-before') throw new LineFault(fault);
    const earlier = process.screen.drain();
    const outcome = process.attempt(() => program.run(commandLine, process));
    if (fault === 'hang-after' || fault === 'cut-after') throw new LineFault(fault);
    const output = process.screen.drain();
    const half = output.length >> 1;
    process.screen.restore(earlier + SPOILERS[fault](output.slice(0, half), output.slice(half)));
    if (fault.endsWith('-during')) throw new LineFault(fault);
    return outcome;
  };
}

function imageThat(act: () => void): Image {
  return () => {
    act();
    return SUCCESS;
  };
}
