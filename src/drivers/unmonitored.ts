import type { Monitor, Unread } from '../reconcile/port.js';

/** The monitor of a session that has no way to a running node. */
export function unmonitored(reason: string): Monitor {
  const unread = (): Promise<Unread> => Promise.resolve({ kind: 'unread', reason, unreachable: true });
  return { processes: unread };
}
