/** What becomes of a read that fails. */
import { IdlError, RpcError, type RpcFailure } from '../../oncrpc/index.js';
import type { Unread } from '../../reconcile/port.js';
import { printable } from '../../text/printable.js';
import { BindError } from './binding.js';
import { ReplyError } from './columns.js';
import { StatusError } from './reading.js';
import { NO_ACCESS } from './statuses.js';

/** Failures that say nothing of the node's other tables. */
const ONE_TABLE_ONLY: readonly RpcFailure[] = [
  'garbageArguments',
  'malformed',
  'oversized',
  'procedureUnavailable',
  'programMismatch',
  'systemError',
];

/** A read that loses its connection, as at a restart of the manager, starts over once. */
export async function reconnecting<T>(read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof RpcError && error.failure === 'disconnected') return read();
    throw error;
  }
}

export function unreadFor(error: unknown): Unread {
  const expected = [RpcError, BindError, IdlError, ReplyError].some((kind) => error instanceof kind);
  const reason = printable(expected && error instanceof Error ? error.message : String(error));
  const unreachable =
    (error instanceof RpcError && !ONE_TABLE_ONLY.includes(error.failure)) ||
    (error instanceof StatusError && NO_ACCESS.includes(error.status.name ?? ''));
  return { kind: 'unread', reason, ...(unreachable && { unreachable }) };
}
