/** `--follow`: each node is asked at its own pace, so that one that has gone does not hold up the rest. */
import type { Unread } from '../../../reconcile/port.js';
import { backoff, pause, type Clock } from '../../../runtime/clock.js';

const LONGEST_WAIT_MS = 30_000;

export interface Followed {
  /** Reads what is new. */
  readonly read: () => Promise<Unread | undefined>;
  /** How the read before the first of these ended. */
  readonly unread: Unread | undefined;
  /** Hears once of a loss, and once of the return. */
  readonly say: (message: string) => void;
}

/** Runs until the signal aborts, and then says why the node was unread at that time, if it was. */
export async function follow(
  { read, say, unread: first }: Followed,
  intervalMs: number,
  clock: Clock,
  signal: AbortSignal,
): Promise<Unread | undefined> {
  const stopped = (): boolean => signal.aborted;
  let unread = first;
  let failures = 0;
  for (;;) {
    failures = unread ? failures + 1 : 0;
    const longest = Math.max(intervalMs, LONGEST_WAIT_MS);
    await pause(clock, unread ? backoff(failures, intervalMs, longest) : intervalMs, signal);
    if (stopped()) return unread;
    const latest = await read();
    // A read that Ctrl-C cut short says nothing of the node.
    if (stopped()) return latest && unread;
    if (latest && !unread) say(`not read, and will be tried again: ${latest.reason}`);
    if (unread && !latest) say('read again, from where it broke off');
    unread = latest;
  }
}
