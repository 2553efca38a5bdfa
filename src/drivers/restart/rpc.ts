/** A stop or a start as an RPC call. */
import { RpcError } from '../../oncrpc/index.js';
import type { Answer, Call, Restarter } from '../../reconcile/restart/port.js';
import { attempt, BindError, type Protocol } from '../rpc/binding.js';
import { unreadFor } from '../rpc/failures.js';
import type { Link } from '../rpc/link.js';
import { outputOf } from '../rpc/outcome.js';
import { bindReply, openReply } from '../rpc/reply.js';
import { Request } from '../rpc/request.js';
import { CANCEL_SWITCH, RESTART_CALLS } from '../rpc/restart-vocabulary.js';
import { describeStatus, NO_ACCESS } from '../rpc/statuses.js';
import type { PreparedWrite } from '../rpc/writing.js';

export function rpcCalls(link: Link, protocol: Protocol): Pick<Restarter, 'objection' | 'send' | 'close'> {
  return {
    objection(call) {
      const prepared = attempt(() => prepare(protocol, call));
      return prepared instanceof BindError ? prepared.message : undefined;
    },
    async send(order, signal): Promise<Answer> {
      const prepared = attempt(() => prepare(protocol, order));
      if (prepared instanceof BindError) return { kind: 'refused', reason: prepared.message };
      const { call, argument } = prepared;
      try {
        const reply = openReply(call, await link.send(call.procedure, argument, signal));
        const { name = '' } = reply.status;
        if (name === 'SUCCESS') return { kind: 'accepted' };
        const said =
          name === 'WARN' ? `the ${order.action} failed` : describeStatus(reply.status, 'ACMS$MGMT_OPER');
        const reason = [said, ...outputOf(call, reply)].join('; ');
        return { kind: NO_ACCESS.includes(name) ? 'refused' : 'unknown', reason };
      } catch (error) {
        const { reason } = unreadFor(error);
        return { kind: error instanceof RpcError && error.notExecuted ? 'refused' : 'unknown', reason };
      }
    },
    close() {
      link.close();
      return Promise.resolve();
    },
  };
}

function prepare(protocol: Protocol, { action, subsystem, cancel }: Call): PreparedWrite {
  const call = protocol.call(RESTART_CALLS[subsystem.kind][action]);
  bindReply(call);
  const request = new Request(call);
  if (subsystem.kind === 'application') request.set(['appl_name', 'application_name'], subsystem.name);
  if (action === 'stop' && (subsystem.kind === 'application' || request.has(CANCEL_SWITCH)))
    request.set(CANCEL_SWITCH, Number(cancel));
  return { call, argument: request.finish() };
}
