/** The envelope of every reply: a status, with either a reason or data. */
import {
  armOf,
  integerOf,
  isInteger,
  type Value,
  valueAt,
  Variant,
  type XdrType,
} from '../../oncrpc/index.js';
import type { BoundCall } from './binding.js';
import type { Status } from './statuses.js';
import { PLUMBING } from './vocabulary.js';

export interface Reply {
  /** For MGMT_FAIL, the reason that came with it. MGMT_INFO counts as MGMT_SUCCESS. */
  readonly status: Status;
  readonly data?: { readonly type: XdrType; readonly value: Value };
}

/** Throws a BindError unless the call's replies can be understood. Returns the type of a success's data. */
export function bindReply(call: BoundCall): XdrType | undefined {
  const { result } = call.procedure;
  call.protocol.requireOutcomes();
  if (result.kind === 'union') return armOf(result, call.protocol.constant('MGMT_SUCCESS'))?.type;
  if (isInteger(result)) return undefined;
  throw call.unusable('returns neither a status nor a union on one');
}

export function openReply(call: BoundCall, reply: Value): Reply {
  const { protocol, procedure } = call;
  const tagged = reply instanceof Variant;
  const outcome = protocol.status(tagged ? reply.tag : (integerOf(reply) ?? 0));
  const status = outcome.name === 'INFO' ? { ...outcome, name: 'SUCCESS' } : outcome;
  const type = tagged && procedure.result.kind === 'union' && armOf(procedure.result, reply.tag)?.type;
  if (!type || type.kind === 'void') return { status };
  if (status.name !== 'FAIL')
    return isInteger(type) ? { status } : { status, data: { type, value: reply.value } };
  const leaf = call.find(type, PLUMBING.reason);
  const code = integerOf(leaf ? valueAt(reply.value, leaf) : reply.value);
  const reason = code === undefined ? status : protocol.status(code);
  // Whatever its reason claims, a failure stays a failure.
  return { status: ['SUCCESS', 'INFO', 'WARN'].includes(reason.name ?? '') ? status : reason };
}
