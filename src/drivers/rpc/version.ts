import type { Protocol } from './binding.js';
import { textAt } from './columns.js';
import { type Send, StatusError } from './reading.js';
import { bindRecords } from './records.js';
import { bindReply, openReply } from './reply.js';
import { Request } from './request.js';
import { GET_VERSION, PLUMBING } from './vocabulary.js';

/** The version of ACMS on a node. Rejects if ACMS is down, or if the IDL lacks the call. */
export async function readVersion(protocol: Protocol, send: Send): Promise<string> {
  const call = protocol.call(GET_VERSION);
  bindReply(call);
  const { status, data } = openReply(call, await send(call.procedure, new Request(call).finish()));
  if (status.name !== 'SUCCESS' || !data) throw new StatusError(status);
  const records = bindRecords(call, data.type, false);
  return textAt(records.of(data.value)[0] ?? null, call.field(records.type, PLUMBING.acmsVersion, 'text'));
}
