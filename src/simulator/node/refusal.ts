/** Why a node says no. The keys are the guide's message names (Appendix C); the words are ours. */
export const REASONS = {
  '2MANY_USERS': 'every login is taken (max_logins)',
  BADTIME: 'the time cannot be read',
  DUPLICATE_ROW: 'the row is already in the table',
  END_TOO_SOON: 'the end time must follow the begin time',
  ERRBOTHFLAGS: 'one call sets active values or stored values, not both',
  FAIL: 'the operation failed',
  INV_CLNTID: 'nobody has logged in with that client id',
  INVVAR: 'the value is not allowed',
  MSGEXISTS: 'the message is already filtered',
  NO_UPD_CLS: 'rows of the id and config classes are fixed',
  NOCOMPND: 'only server and group names have two parts',
  NOFILE: 'the configuration file cannot be opened',
  NOINTERVAL: 'enabling storage needs an interval in the same request',
  NOMSGINTBL: 'the message is not filtered',
  NOPROXY: 'the node does not allow proxy access',
  NORIGHT: 'the account lacks a rights identifier',
  NOSTOP: 'the RPC interface cannot start or stop itself',
  NOSUCHAPPL: 'there is no such application',
  NOT_FOUND: 'there is no such row',
  NOT_MAPPED: 'ACMS is not running',
  NOT_VALID: 'the process has never been started',
  NOTENABLED: 'storage is already disabled',
  PROXY_FAILED: 'no proxy matches the caller',
  SECCHKFAIL: 'system parameters need the ACMS$MGMT_SYSUPD rights identifier',
  TABLE_FULL: 'the collection table has no free slot (total_entity_slots)',
  WRONGPARAM: 'the trap parameter does not suit the entity',
  XLATE_FAILED: 'the message name is unknown',
} as const;

export type Reason = keyof typeof REASONS;

/** The node refused a whole request and changed nothing. */
export class Refusal extends Error {
  constructor(
    readonly reason: Reason,
    message: string = REASONS[reason],
  ) {
    super(message);
  }
}

/** The outcome of a request that the node took up. Every field not in `refused` was accepted. */
export interface WriteResult {
  readonly refused: Record<string, Reason>;
  /** What ACMSGEN, AUTHORIZE or the ACMS operator commands printed: `cmd_output`. */
  readonly messages: string[];
}

export function accepted(): WriteResult {
  return { refused: {}, messages: [] };
}
