/** Takes one part of a node down and up again. Each step is journalled before it is sent, and after. */
import { messageOf } from '../../io/errors.js';
import type { NodeStatus, RunState } from '../../model/figures/status.js';
import type { AcmsNode } from '../../model/node.js';
import { isSeen, outagesOf } from './outages.js';
import { nameOf, stateOfPart, type Part } from './parts.js';
import type { Answer, Procedure, Restarter, Subsystem } from './port.js';
import type { Watch } from './watch.js';

export interface Step {
  readonly action: 'stop' | 'start' | 'run' | 'check';
  readonly target: string;
  readonly detail?: string;
}

export interface StepOutcome {
  readonly status: 'done' | 'failed' | 'unknown';
  readonly message?: string;
  /** Of a check: the processes that ran before, and are not seen to run. */
  readonly down?: readonly string[];
}

export interface StepJournal {
  /** Resolves once the step is on disk. */
  beginStep(node: AcmsNode, step: Step): Promise<number>;
  endStep(step: number, outcome: StepOutcome): Promise<void>;
}

interface StepOptions {
  readonly journal: StepJournal;
  readonly cancel: boolean;
  /** After it nothing more is stopped. A start that is owed is still sent. */
  readonly signal: AbortSignal;
  readonly abandon: AbortSignal;
  readonly onStep: (node: AcmsNode, step: Step) => void;
}

/** In reads of a node at rest. A procedure can leave a detached process or a batch job to finish its work. */
const PATIENCE = { call: 3, procedure: 30 };

export class Steps {
  readonly taken: (Step & StepOutcome)[] = [];
  /** Any of these halts the run. */
  readonly failures: string[] = [];

  constructor(
    private readonly node: AcmsNode,
    private readonly restarter: Restarter,
    private readonly watch: Watch,
    private readonly options: StepOptions,
  ) {}

  /** Resolves with the outcome of the stop, or undefined if none was sent. */
  async stopAndStart(subsystem: Subsystem): Promise<StepOutcome | undefined> {
    const { cancel, abandon } = this.options;
    const target = nameOf(subsystem);
    const state = (status: NodeStatus): RunState => stateOfPart(subsystem, status);
    const send = (action: 'stop' | 'start'): Promise<Answer> =>
      this.restarter.send({ action, subsystem, cancel }, abandon);

    const detail =
      subsystem.kind !== 'application' ? undefined : cancel ? 'tasks are cancelled' : 'tasks drain';
    const stop = await this.take({ action: 'stop', target, detail }, async () => {
      const answer = await send('stop');
      if (answer.kind === 'refused') return { status: 'failed', message: answer.reason };
      // The call is synchronous, so after a yes a read that fails is no reason to keep the start back.
      const over = answer.kind === 'accepted' ? ['stopped', 'unknown'] : ['stopped'];
      const stopped = await this.watch.until((status) => over.includes(state(status)), PATIENCE.call);
      return stopped ? { status: 'done' } : this.unsettled('unknown', answer, state(this.watch.status));
    });
    if (stop?.status !== 'done' || abandon.aborted) return stop;

    await this.take({ action: 'start', target }, async () => {
      const answer = await send('start');
      const runs = (status: NodeStatus): boolean => state(status) === 'running';
      const sent = answer.kind !== 'refused';
      if (await this.watch.until(runs, sent ? PATIENCE.call : 1, sent)) return { status: 'done' };
      const last = state(this.watch.status);
      return this.unsettled(last === 'stopped' ? 'failed' : 'unknown', answer, last);
    });
    return stop;
  }

  run(part: Part, procedure: Procedure, before: NodeStatus): Promise<StepOutcome | undefined> {
    const detail = [`@${procedure.file}`, ...procedure.parameters.map((each) => `"${each}"`)].join(' ');
    return this.take({ action: 'run', target: nameOf(part), detail }, async () => {
      await this.watch.close();
      const answer = await this.restarter.run(procedure, this.options.abandon);
      const back = (status: NodeStatus): boolean =>
        isSeen(status) && outagesOf(part, before, status).length === 0;
      if (answer.kind === 'accepted') {
        if (await this.watch.until(back, PATIENCE.procedure)) return { status: 'done' };
        const status = isSeen(this.watch.status) ? 'failed' : 'unknown';
        return { status, message: `${procedure.file} ended well, but not all that ran is seen to run` };
      }
      await this.watch.until(back, PATIENCE.call, false);
      return { status: answer.kind === 'refused' ? 'failed' : 'unknown', message: answer.reason };
    });
  }

  /** A stop or a procedure is not sent unless it is on record. What follows one is owed, and goes ahead regardless. */
  async take(step: Step, act: () => Promise<StepOutcome>): Promise<StepOutcome | undefined> {
    const { journal, signal, onStep } = this.options;
    const unrecorded = (error: unknown): undefined => {
      if (!this.failures.includes(messageOf(error))) this.failures.push(messageOf(error));
    };
    const owed = step.action === 'start' || step.action === 'check';
    const number = await journal.beginStep(this.node, step).catch(unrecorded);
    if (!owed && number === undefined) return undefined;
    const goes = owed || !signal.aborted;
    if (goes) onStep(this.node, step);
    const outcome: StepOutcome = goes
      ? await act()
      : { status: 'failed', message: 'not sent: the run was stopped' };
    if (number !== undefined) await journal.endStep(number, outcome).catch(unrecorded);
    if (!goes) return undefined;
    this.taken.push({ ...step, ...outcome });
    if (outcome.status !== 'done')
      this.failures.push(`${step.action} ${step.target}: ${outcome.message ?? outcome.status}`);
    return outcome;
  }

  private unsettled(status: StepOutcome['status'], answer: Answer, state: RunState): StepOutcome {
    const said = answer.kind === 'accepted' ? 'the node said yes' : answer.reason;
    const [unread = 'the node gives no state'] = Object.values(this.watch.status.unread);
    return {
      status,
      message: `${said}; ${state === 'unknown' ? `no read has shown what came of it (${unread})` : `it is ${state}`}`,
    };
  }
}
