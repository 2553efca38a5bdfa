/** Decides when work on the next node may start. */

/**
 * Starts in one turn of the event loop. A busy process has long turns and so starts less: it takes on
 * no more nodes than it can answer in time, whether each costs a few calls or an SSH handshake.
 */
export const STARTS_PER_TURN = 8;
/** Nodes that are new at once. It spares what a fleet shares, such as a name server or a firewall. */
export const NEW_AT_ONCE = 256;
/** A node that takes longer is no longer new, so that slow and silent ones do not keep the rest waiting. */
export const NEW_FOR_MS = 500;

/** Starts tasks in the order given. Never more than `concurrency` of them run at once. */
export class Pacer {
  private readonly waiting = new Set<() => void>();
  private readonly newcomers = new Set<NodeJS.Timeout>();
  private running = 0;
  private scheduled = false;

  constructor(private readonly concurrency: number) {}

  run<T>(task: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.waiting.add(() => void this.hold(task).then(resolve, reject));
      this.schedule();
    });
  }

  private get hasRoom(): boolean {
    return this.running < this.concurrency && this.newcomers.size < NEW_AT_ONCE;
  }

  private async hold<T>(task: () => Promise<T>): Promise<T> {
    const makeRoom = (): void => {
      clearTimeout(timer);
      this.newcomers.delete(timer);
      this.schedule();
    };
    const timer = setTimeout(makeRoom, NEW_FOR_MS);
    this.newcomers.add(timer);
    this.running++;
    try {
      return await task();
    } finally {
      this.running--;
      makeRoom();
    }
  }

  private schedule(): void {
    if (this.scheduled || this.waiting.size === 0 || !this.hasRoom) return;
    this.scheduled = true;
    setImmediate(() => {
      this.startSome();
      this.scheduled = false;
      this.schedule();
    });
  }

  private startSome(): void {
    let started = 0;
    for (const start of this.waiting) {
      if (started++ === STARTS_PER_TURN || !this.hasRoom) return;
      this.waiting.delete(start);
      start();
    }
  }
}
