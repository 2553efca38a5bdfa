/** Drops the oldest finished runs of a journal, by age and by size. */
import { rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, messageOf } from '../io/errors.js';
import { MINUTE } from '../text/duration.js';
import { readDropped, saveDropped, withDropped } from './dropped.js';
import { RUN_SUFFIX } from './entries.js';
import { inspectRun, listRuns, type RunFile } from './run-files.js';

const LOCK = 'retention.lock';
/** A sweep takes seconds, so the holder of a lock this old was killed. */
const STALE_LOCK_MS = 10 * MINUTE;

/** Infinity is no limit. */
export interface RetentionPolicy {
  readonly maxAgeMs: number;
  readonly maxBytes: number;
}

export interface Sweep {
  readonly dropped: number;
  readonly kept: readonly RunFile[];
  /** Why runs that are due were not dropped. */
  readonly problem?: string;
}

export function bytesOf(runs: readonly RunFile[]): number {
  return runs.reduce((sum, { bytes }) => sum + bytes, 0);
}

export class Retention {
  /** A finished run never changes, so its file is looked into once. */
  private known = new Map<string, RunFile>();

  constructor(
    private readonly folder: string,
    private readonly policy: RetentionPolicy,
    private readonly now: () => Date,
  ) {}

  /** Never rejects. `needed` is a run to keep whatever its age. */
  async sweep(signal: AbortSignal, needed?: string): Promise<Sweep> {
    let problem: string | undefined;
    const gone = new Set<string>();
    try {
      if (this.due(await this.survey(signal), needed).length > 0)
        // Another process may have swept since the survey.
        await this.locked(async () => this.drop(this.due(await this.survey(signal), needed), gone));
    } catch (error) {
      problem = `retention cannot drop runs from ${this.folder}: ${messageOf(error)}`;
    }
    for (const id of gone) this.known.delete(id);
    return { dropped: gone.size, kept: [...this.known.values()], problem };
  }

  /** Oldest first. */
  private async survey(signal: AbortSignal): Promise<RunFile[]> {
    const found = new Map<string, RunFile>();
    for (const id of await listRuns(this.folder)) {
      if (signal.aborted) return [];
      const known = this.known.get(id);
      const run = known?.endedAt === undefined ? await inspectRun(this.folder, id) : known;
      if (run) found.set(id, run);
    }
    this.known = found;
    return [...found.values()];
  }

  /** The newest finished run stays, with the one that it takes back, so that `last` never comes to mean an older run. */
  private due(runs: readonly RunFile[], needed: string | undefined): string[] {
    const newest = runs.findLast(({ endedAt }) => endedAt !== undefined);
    const spared = [needed, newest?.id, newest?.rollbackOf];
    const oldest = this.now().getTime() - this.policy.maxAgeMs;
    let excess = bytesOf(runs) - this.policy.maxBytes;
    return runs.flatMap(({ id, bytes, endedAt }) => {
      if (endedAt === undefined || spared.includes(id) || (endedAt >= oldest && excess <= 0)) return [];
      excess -= bytes;
      return id;
    });
  }

  /** The record goes first. On a full volume it goes as soon as the first runs have made room for it. */
  private async drop(going: readonly string[], gone: Set<string>): Promise<void> {
    const { folder } = this;
    const due = new Set(going);
    const staying = [...this.known.keys()].filter((id) => !due.has(id));
    const time = this.now().toISOString();
    const record = await withDropped(folder, await readDropped(folder), { going, staying, time });
    let saved = false;
    for (const id of going) {
      saved ||= await hadRoom(saveDropped(folder, record));
      await rm(join(folder, id + RUN_SUFFIX), { force: true });
      gone.add(id);
    }
    if (!saved && gone.size > 0 && !(await hadRoom(saveDropped(folder, record))))
      throw new Error(`${going[0]} to ${going.at(-1)} are gone, and there is still no room to record that`);
  }

  /** Leaves the work to another process that is at it. A volume too full for the lock must still be swept. */
  private async locked(work: () => Promise<void>): Promise<void> {
    const lock = join(this.folder, LOCK);
    const held = await stat(lock).catch(() => undefined);
    if (held && Math.abs(this.now().getTime() - held.mtimeMs) > STALE_LOCK_MS)
      await rm(lock, { force: true });
    try {
      await hadRoom(writeFile(lock, '', { flag: 'wx' }));
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return;
      throw error;
    }
    await work().finally(() => rm(lock, { force: true }));
  }
}

async function hadRoom(writing: Promise<void>): Promise<boolean> {
  try {
    await writing;
    return true;
  } catch (error) {
    // Node 20 has no name for EDQUOT, which is 122 on Linux.
    if (/^(ENOSPC|EDQUOT|Unknown system error -122)$/.test(codeOf(error) ?? '')) return false;
    throw error;
  }
}
