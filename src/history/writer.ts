/** Appends one run to the journal. */
import { randomBytes } from 'node:crypto';
import { mkdir, open, rm, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../io/errors.js';
import type { AcmsNode } from '../model/node.js';
import type { Journal } from '../reconcile/apply/journal.js';
import type { Outcome } from '../reconcile/apply/results.js';
import type { Write } from '../reconcile/port.js';
import {
  JOURNAL_VERSION,
  RUN_SUFFIX,
  nodeKey,
  type Line,
  type RunHeader,
  type Step,
  type StepOutcome,
} from './entries.js';
import { hashed } from './hashes.js';
import { extendChain } from './head.js';

/** The file is made at the first intent or step, so a run that writes nothing leaves nothing. */
export function openJournal(
  folder: string,
  header: RunHeader,
  now: () => Date = () => new Date(),
): RunJournal {
  return new RunJournal(folder, header, now);
}

export class RunJournal implements Journal {
  /** Sorts by time, such as `20270105-090000-123-9f3c`. */
  readonly id: string;
  private readonly nodes = new Set<string>();
  private entries = 0;
  private steps = 0;
  private lines = 0;
  private hash: string | undefined;
  private synced = 0;
  private file: FileHandle | undefined;
  private waiting: Line[];
  /** The flush that will take `waiting`, and the latest one. Once one has failed, all later ones do. */
  private next: Promise<void> | undefined;
  private latest: Promise<void> = Promise.resolve();

  constructor(
    private readonly folder: string,
    header: RunHeader,
    private readonly now: () => Date,
  ) {
    const time = now().toISOString();
    this.id = `${time.replace(/[-:Z]/g, '').replace(/[T.]/g, '-')}-${randomBytes(2).toString('hex')}`;
    this.waiting = [{ type: 'run', version: JOURNAL_VERSION, id: this.id, time, ...header }];
  }

  get isEmpty(): boolean {
    return this.synced === 0;
  }

  /** How much of it is on disk. */
  get bytes(): number {
    return this.synced;
  }

  /** The hash of its last line on disk. After `close`, that is the head to print: it covers each run that ended before. */
  get head(): string | undefined {
    return this.hash;
  }

  async intend(node: AcmsNode, write: Write, undoes?: number): Promise<number> {
    const [entry, key] = [++this.entries, this.describe(node)];
    await this.append({ type: 'intent', entry, time: this.now().toISOString(), node: key, write, undoes });
    return entry;
  }

  settle(entry: number, outcome: Outcome): Promise<void> {
    return this.append({ type: 'outcome', entry, time: this.now().toISOString(), outcome });
  }

  /** Resolves, with the step's number, once it is on disk. If it rejects, the step must not be taken. */
  async beginStep(node: AcmsNode, { action, target, detail }: Step): Promise<number> {
    const [step, key] = [++this.steps, this.describe(node)];
    await this.append({
      type: 'step',
      step,
      time: this.now().toISOString(),
      node: key,
      action,
      target,
      detail,
    });
    return step;
  }

  endStep(step: number, { status, message, down }: StepOutcome): Promise<void> {
    return this.append({ type: 'stepOutcome', step, time: this.now().toISOString(), status, message, down });
  }

  /** Never rejects: a run without its last line only reads as one that was cut short. */
  async close(): Promise<void> {
    const counts = { entries: this.entries, lines: this.lines + this.waiting.length };
    if (this.entries + this.steps > 0)
      await this.append({ type: 'end', time: this.now().toISOString(), ...counts }).catch(() => undefined);
    await this.file?.close().catch(() => undefined);
    // No intent reached the disk, so nothing was sent. A full volume must not gain an unfinished run at each try.
    if (this.file && this.isEmpty) await rm(this.path, { force: true }).catch(() => undefined);
  }

  private get path(): string {
    return join(this.folder, this.id + RUN_SUFFIX);
  }

  private describe(node: AcmsNode): string {
    const key = nodeKey(node);
    if (!this.nodes.has(key)) this.waiting.push({ type: 'node', node });
    this.nodes.add(key);
    return key;
  }

  /** Resolves once the line is on disk. Lines that arrive during one sync share the next. */
  private append(line: Line): Promise<void> {
    this.waiting.push(line);
    return (this.next ??= this.latest = this.latest.then(() => this.flush()));
  }

  private async flush(): Promise<void> {
    const lines = this.waiting;
    this.lines += lines.length;
    [this.waiting, this.next] = [[], undefined];
    try {
      const file = (this.file ??= await this.create());
      const linking = lines.find(({ type }) => type === 'run' || type === 'end');
      if (!linking) await this.write(file, lines);
      else {
        await extendChain(this.folder, { run: this.id, ends: lines.at(-1)?.type === 'end' }, (follows) =>
          this.write(
            file,
            lines.map((line) => (line === linking ? { ...line, follows } : line)),
          ),
        );
      }
    } catch (error) {
      const advice = 'no write is sent without it; make room, or choose another folder with --journal';
      throw new Error(`the journal in ${this.folder} cannot be written: ${messageOf(error)}; ${advice}`, {
        cause: error,
      });
    }
  }

  private async write(file: FileHandle, lines: readonly object[]): Promise<string> {
    let [text, hash] = ['', this.hash ?? ''];
    for (const line of lines) {
      const next = hashed(line, hash);
      [text, hash] = [text + next.text, next.hash];
    }
    await file.appendFile(text);
    await file.datasync();
    this.synced += Buffer.byteLength(text);
    return (this.hash = hash);
  }

  private async create(): Promise<FileHandle> {
    await mkdir(this.folder, { recursive: true });
    const file = await open(this.path, 'ax');
    // The file's name must survive a crash too. Windows has no way to sync a folder, and needs none.
    if (process.platform !== 'win32') {
      const folder = await open(this.folder, 'r');
      await folder.sync().finally(() => folder.close());
    }
    return file;
  }
}
