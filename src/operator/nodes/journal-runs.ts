import type { Journal } from '../../reconcile/apply/journal.js';

export type OpenRun = (commit: string | undefined) => Journal & {
  close(): Promise<void>;
  /** Whether it should take no more applies. Those that it has stay with it to their end. */
  isSpent?(): boolean;
};

interface Run {
  readonly journal: ReturnType<OpenRun>;
  users: number;
}

/** Applies that overlap in time and come from one commit share a run, so that a change to a fleet reads as one. */
export class JournalRuns {
  private readonly open = new Map<string | undefined, Run>();

  constructor(private readonly openRun: OpenRun) {}

  /** Work that writes nothing joins no run. */
  async use<T>(commit: string | undefined, work: (journal: Journal) => Promise<T>): Promise<T> {
    let run: Run | undefined;
    const joined = (): Journal => (run ??= this.join(commit)).journal;
    try {
      return await work({
        intend: (node, write, undoes) => joined().intend(node, write, undoes),
        settle: (entry, outcome) => joined().settle(entry, outcome),
      });
    } finally {
      if (run) await this.leave(commit, run);
    }
  }

  private join(commit: string | undefined): Run {
    const open = this.open.get(commit);
    const run = open && !open.journal.isSpent?.() ? open : { journal: this.openRun(commit), users: 0 };
    this.open.set(commit, run);
    run.users++;
    return run;
  }

  private async leave(commit: string | undefined, run: Run): Promise<void> {
    if (--run.users > 0) return;
    if (this.open.get(commit) === run) this.open.delete(commit);
    await run.journal.close();
  }
}
