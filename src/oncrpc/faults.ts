import type { Socket } from 'node:net';
import type { Refusal } from './messages.js';
import { frame } from './records.js';

/** What a server does to one call instead of answering it promptly and well. */
export interface Fault {
  /** Waits this long between handling the call and replying. */
  readonly delayMs?: number;
  /** Splits the reply into fragments of this size. */
  readonly fragmentBytes?: number;
  /** Answers with this, and does not handle the call. */
  readonly refusal?: Refusal;
  /**
   * Without handling the call: `cut-before` closes the connection, and `ignore` stays silent.
   * After handling it: `cut-after` closes, `drop` stays silent, `truncate` sends half the reply and closes,
   * `shorten` and `corrupt` send a whole record with too few or too many bytes, `wrong-xid` answers
   * another call, and `oversize` announces a record of 2 GB.
   */
  readonly action?:
    | 'cut-before'
    | 'ignore'
    | 'cut-after'
    | 'drop'
    | 'truncate'
    | 'shorten'
    | 'corrupt'
    | 'wrong-xid'
    | 'oversize';
}

export function sendReply(socket: Socket, reply: Buffer, { action, fragmentBytes }: Fault): void {
  if (!socket.writable || action === 'drop') return;
  if (action === 'cut-after') return void socket.destroy();
  const record = frame(spoil(reply, action), fragmentBytes);
  if (action === 'oversize') record.fill(0xff, 0, 4);
  if (action === 'truncate') socket.end(record.subarray(0, record.length >> 1));
  else socket.write(record);
}

function spoil(reply: Buffer, action: Fault['action']): Buffer {
  if (action === 'shorten') return reply.subarray(0, -4);
  if (action === 'corrupt') return Buffer.concat([reply, Buffer.alloc(4, 0xa5)]);
  if (action === 'wrong-xid') reply.writeInt32BE(~reply.readInt32BE());
  return reply;
}
