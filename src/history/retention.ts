/** Drops the oldest finished runs of a journal, by age and by size. */
import { rename, rm, stat, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf, messageOf } from '../io/errors.js';
import { MINUTE } from '../text/duration.js';
import { dropMarker, recordAfter, saveRecord } from './dropped.js';
import { RUN_SUFFIX } from './entries.js';
import { readRun } from './reader.js';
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
  /** Runs whose chain is broken. To drop one would hide that, and its end may have been backdated to have it dropped. */
  private readonly broken = new Set<string>();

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
        await this.locked(async () =>
          this.drop(await this.intactDue(await this.survey(signal), needed, signal), gone),
        );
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
      if (
        endedAt === undefined ||
        spared.includes(id) ||
        this.broken.has(id) ||
        (endedAt >= oldest && excess <= 0)
      )
        return [];
      excess -= bytes;
      return id;
    });
  }

  private async intactDue(
    runs: readonly RunFile[],
    needed: string | undefined,
    signal: AbortSignal,
  ): Promise<string[]> {
    const intact: string[] = [];
    for (const id of this.due(runs, needed)) {
      if (signal.aborted) break;
      const chained = this.known.get(id)?.head !== undefined;
      // One that is too large to read must still make room.
      const run = chained ? await readRun(this.folder, id).catch(() => undefined) : undefined;
      if (run && run.damage.length > 0) this.broken.add(id);
      else intact.push(id);
    }
    return intact;
  }

  /** The record goes first. On a full volume it goes as soon as the first runs have made room, and a marker until then. */
  private async drop(ids: readonly string[], gone: Set<string>): Promise<void> {
    const { folder } = this;
    const [first, last] = [ids[0], ids.at(-1)];
    if (first === undefined || last === undefined) return;
    const [due, runs] = [new Set(ids), [...this.known.values()]];
    const record = await recordAfter(folder, {
      going: runs.filter(({ id }) => due.has(id)),
      staying: runs.filter(({ id }) => !due.has(id)),
      time: this.now().toISOString(),
    });
    const marker = join(folder, dropMarker({ first, last }));
    let saved = false;
    const save = async (): Promise<boolean> => (saved ||= await hadRoom(saveRecord(folder, record)));
    for (const id of ids) {
      const file = join(folder, id + RUN_SUFFIX);
      if ((await save()) || id !== first) await rm(file, { force: true });
      else await rename(file, marker).then(() => truncate(marker));
      gone.add(id);
    }
    await save();
    // The marker may hold the volume's last inode.
    await rm(marker, { force: true });
    if (await save()) return;
    await hadRoom(writeFile(marker, ''));
    throw new Error(`${first} to ${last} are gone, and there is still no room to record that`);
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
