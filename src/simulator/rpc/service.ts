import { baseName, Refused, type Call, type Connection, type Idl, type Value } from '../../oncrpc/index.js';
import { Refusal, type Session, type SimulatedNode } from '../node/index.js';
import { ENTITY_CALLS } from './entity-calls.js';
import { LOG_CALLS } from './log-calls.js';
import { MANAGER_CALLS } from './manager-calls.js';
import { OPERATOR_CALLS } from './operator-calls.js';
import { WireCall, type Handler } from './wire.js';

const HANDLERS: ReadonlyMap<string, Handler> = new Map(
  Object.entries({ ...MANAGER_CALLS, ...ENTITY_CALLS, ...LOG_CALLS, ...OPERATOR_CALLS }),
);

/** `GET_PARAM` for `acmsmgmt_get_param_2`. */
export function callName({ procedure }: Call): string {
  return baseName(procedure.name).replace(/^ACMSMGMT_/, '');
}

/** Answers a node's RPC calls. Each is handled whole before the next, whichever client it comes from. */
export class RpcService {
  /** A connection takes a login at its first call and keeps it until it closes. */
  private readonly sessions = new Map<Connection, Session>();

  constructor(
    private readonly node: SimulatedNode,
    private readonly idl: Idl,
  ) {}

  handle(call: Call): Value {
    const handler = HANDLERS.get(callName(call));
    if (!handler) throw new Refused({ status: 'procedureUnavailable' });
    if (!call.credential) throw new Refused({ status: 'authError', reason: 'AUTH_TOOWEAK' });
    const wire = new WireCall(this.idl, call.argument, call.procedure.result);
    try {
      // Only ACMSMGR can log in with a password, so no other id is ever valid here.
      if (wire.integer('client_id') !== 0) throw new Refusal('INV_CLNTID');
      return handler(this.sessionOf(call.connection), wire);
    } catch (error) {
      if (error instanceof Refusal) return wire.failure(error.reason);
      throw error;
    }
  }

  release(connection: Connection): void {
    this.sessions.get(connection)?.close();
    this.sessions.delete(connection);
  }

  private sessionOf(connection: Connection): Session {
    const session = this.sessions.get(connection) ?? this.node.login('rpc');
    this.sessions.set(connection, session);
    return session;
  }
}
