/** One run, put together from its lines, with whatever shows that some are missing. */
import type { AcmsNode } from '../model/node.js';
import type { Outcome } from '../reconcile/apply/results.js';
import type { Write } from '../reconcile/port.js';
import { count, someOf } from '../text/words.js';
import { nodeKey, type Line, type RunHeader, type Step, type StepOutcome } from './entries.js';

const NUMBERS_SHOWN = 10;

export interface Entry {
  readonly entry: number;
  readonly time: string;
  readonly node: AcmsNode;
  readonly write: Write;
  /** Left out: the run ended before it knew. The write may have happened. */
  readonly outcome?: Outcome;
  readonly undoes?: number;
}

export interface StepEntry extends Step {
  readonly step: number;
  readonly time: string;
  readonly node: AcmsNode;
  /** Left out: the run ended before it knew. The step may have happened. */
  readonly outcome?: StepOutcome;
}

export interface Run extends RunHeader {
  readonly id: string;
  readonly time: string;
  /** False while it runs, and if it was killed. */
  readonly finished: boolean;
  readonly entries: readonly Entry[];
  readonly steps: readonly StepEntry[];
  /** Lines that are missing, altered or cannot be read, other than a torn last one: that write was never sent. */
  readonly damage: readonly string[];
}

type LineOf<Type> = Extract<Line, { type: Type }>;

export class RunBuilder {
  private readonly nodes = new Map<string, AcmsNode>();
  private readonly entries = new Map<number, Entry>();
  private readonly steps = new Map<number, StepEntry>();
  private head: LineOf<'run'> | undefined;
  private end: LineOf<'end'> | undefined;
  private lines = 0;

  constructor(private readonly id: string) {}

  get ended(): boolean {
    return this.end !== undefined;
  }

  /** Answers with what is wrong with the line in this place, if anything. */
  take(line: Line): string | undefined {
    if (this.end) return 'a line after the end of the run';
    if (line.type !== 'end') this.lines++;
    switch (line.type) {
      case 'run':
        if (this.head) return 'the start of a second run';
        this.head = line;
        return undefined;
      case 'node':
        this.nodes.set(nodeKey(line.node), line.node);
        return undefined;
      case 'intent': {
        const { entry, time, write, undoes } = line;
        const node = this.nodes.get(line.node);
        if (node === undefined) return `no earlier line describes the node ${line.node}`;
        if (this.entries.has(entry)) return `a second intent for entry ${entry}`;
        this.entries.set(entry, { entry, time, node, write, undoes });
        return undefined;
      }
      case 'outcome': {
        const intent = this.entries.get(line.entry);
        if (intent === undefined) return `no earlier line holds the intent of entry ${line.entry}`;
        this.entries.set(line.entry, { ...intent, outcome: line.outcome });
        return undefined;
      }
      case 'step': {
        const { step, time, action, target, detail } = line;
        const node = this.nodes.get(line.node);
        if (node === undefined) return `no earlier line describes the node ${line.node}`;
        this.steps.set(step, { step, time, node, action, target, detail });
        return undefined;
      }
      case 'stepOutcome': {
        const { step, status, message, down } = line;
        const begun = this.steps.get(step);
        if (begun === undefined) return `no earlier line begins step ${step}`;
        this.steps.set(step, { ...begun, outcome: { status, message, down } });
        return undefined;
      }
      case 'end':
        this.end = line;
        return undefined;
    }
  }

  /** Entries are numbered from 1, a node is described for an intent, and a run that ended has settled each entry. */
  gaps(): string[] {
    const { head, end, lines } = this;
    const entries = [...this.entries.values()];
    const past = end?.entries === undefined ? [] : [end.entries + 1];
    const numbers = [0, ...this.entries.keys(), ...past].sort((a, b) => a - b);
    const skipped = numbers.flatMap((number, index) => {
      const first = (numbers[index - 1] ?? number) + 1;
      if (first >= number) return [];
      return first === number - 1
        ? `entry ${first} is missing`
        : `entries ${first} to ${number - 1} are missing`;
    });
    const gaps = [...(lines > 0 && !head ? ['its first line is missing'] : []), ...skipped];
    if (!end) return gaps;

    const unsettled = entries.filter(({ outcome }) => !outcome).map(({ entry }) => String(entry));
    if (unsettled.length > 0)
      gaps.push(`the outcome of entry ${someOf(unsettled, NUMBERS_SHOWN)} is missing`);
    const written = new Set([...entries, ...this.steps.values()].map(({ node }) => node));
    for (const [key, node] of this.nodes)
      if (!written.has(node)) gaps.push(`every entry about ${key} is missing`);
    if (gaps.length === 0 && (end.lines ?? lines) !== lines)
      gaps.push(`it had ${count(end.lines ?? 0, 'line')} before its end, and has ${lines}`);
    return gaps;
  }

  build(damage: readonly string[]): Run {
    const {
      time = '',
      command = 'unknown',
      user = 'unknown',
      commit,
      source,
      ignoredWindows,
    } = this.head ?? {};
    // Earlier releases named the run that they took back only as their source.
    const rollbackOf = this.head?.rollbackOf ?? (command === 'rollback' ? source : undefined);
    const entries = [...this.entries.values()];
    return {
      id: this.id,
      time,
      command,
      user,
      commit,
      source,
      rollbackOf,
      ignoredWindows,
      finished: this.ended,
      entries,
      steps: [...this.steps.values()],
      damage,
    };
  }
}
