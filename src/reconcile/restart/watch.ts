/** Settles what a stop or a start came to by reading, since neither is ever sent again. */
import type { NodeStatus } from '../../model/figures/status.js';
import type { AcmsNode } from '../../model/node.js';
import { SECOND } from '../../text/duration.js';
import type { Connect, Session } from '../port.js';
import { readStatus } from '../read-status.js';
import { isSeen, UNSEEN } from './outages.js';

export interface WatchOptions {
  readonly connect: Connect;
  /** The longest that one stop, start or procedure is waited for. */
  readonly waitMs: number;
  /** Milliseconds on a clock that never jumps. */
  readonly elapsed: () => number;
  readonly pause: (milliseconds: number, signal: AbortSignal) => Promise<unknown>;
  /** Ends the run at once, whatever is down. */
  readonly abandon: AbortSignal;
}

const PAUSE_MS = 2 * SECOND;
/** A short --wait still has room for this many reads. */
const FEWEST_READS = 50;

export class Watch {
  /** The latest read. */
  status = UNSEEN;
  #session: Session | undefined;

  constructor(
    private readonly node: AcmsNode,
    private readonly options: WatchOptions,
  ) {}

  get session(): Session {
    return (this.#session ??= this.options.connect(this.node));
  }

  /**
   * Reads until `reached`, and says whether it was. A manager that is busy with a stop answers nobody, so silence
   * is waited out, as is a process on its way. After `patience` reads in a row of a node at rest, no more is expected.
   */
  async until(
    reached: (status: NodeStatus) => boolean,
    patience: number,
    waitOutSilence = true,
  ): Promise<boolean> {
    const { waitMs, elapsed, pause, abandon } = this.options;
    const deadline = elapsed() + waitMs;
    for (let atRest = 0; ;) {
      this.status = await readStatus(this.session, abandon);
      // A manager that has restarted may have another port, and has forgotten our login.
      if (!isSeen(this.status)) await this.close();
      if (reached(this.status)) return true;
      const moving = this.status.processes.some(({ state }) => state === 'starting' || state === 'stopping');
      atRest = moving || (waitOutSilence && !isSeen(this.status)) ? 0 : atRest + 1;
      if (atRest >= patience || elapsed() >= deadline || abandon.aborted) return false;
      await pause(Math.min(PAUSE_MS, waitMs / FEWEST_READS), abandon);
    }
  }

  async close(): Promise<void> {
    const session = this.#session;
    this.#session = undefined;
    await session?.close();
  }
}
