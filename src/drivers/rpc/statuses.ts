/** What the Remote Manager's status codes mean, by their names in the guide's appendix C. */

/** The statuses that give a reply its shape. An IDL must define these; it need not define the reasons. */
export const OUTCOMES = ['SUCCESS', 'FAIL', 'WARN', 'NOMORE_DATA'] as const;

const SEE_LOG = 'see ACMSMGR SHOW LOG on the node';

export const REASONS: Readonly<Record<string, string>> = {
  FAIL: 'the node refused',
  INFO: 'the node has logged a remark',
  '2MANY_USERS': 'all logins of the Remote Manager are in use; see ACMSMGR SHOW USERS, or raise max_logins',
  ACMSPARFAIL: `the node cannot open its ACMSGEN file; ${SEE_LOG}`,
  AUTHUPDFAIL: `the node cannot update SYSUAF; ${SEE_LOG}`,
  BADTIME: 'the node cannot read the time',
  DUPLICATE_ROW: 'the row exists already',
  END_TOO_SOON: 'the end time must follow the begin time',
  ERRBOTHFLAGS: 'the node took the call for a change of both layers',
  FLTRDBCORRUPT: 'the error filter database is corrupt',
  FLTRDBFULL: 'the error filter database is full',
  INTERNALERR: `the Remote Manager met an internal error; ${SEE_LOG}`,
  INV_CLNTID: 'the node does not know the client id',
  INVVAR: 'the node does not allow the value',
  MSGEXISTS: 'the message is filtered already',
  NO_UPD_CLS: 'the id and config collections cannot be changed',
  NOACCFLTRDB: 'the Remote Manager has no access to the error filter database',
  NOINTERVAL: 'storage cannot be enabled without an interval',
  NOMEM: 'the Remote Manager is out of memory',
  NOMSGINTBL: 'the message is not filtered',
  NOPROXY:
    'the node allows no proxy access; define ACMS$MGMT_ALLOW_PROXY_ACCESS there and restart the Remote Manager',
  NORIGHT: 'the proxy account lacks a rights identifier',
  NOSTOP: 'the RPC interface cannot be switched over RPC',
  NOSUCHAPPL: 'the application is not running',
  NOT_FOUND: 'there is no such row',
  NOT_MAPPED: 'ACMS is not running on the node',
  NOT_VALID: 'the process has never been started',
  NOTENABLED: 'storage is disabled already',
  PROXY_FAILED: `no usable ACMS proxy matches spec.rpc.proxy; ${SEE_LOG}`,
  SECCHKFAIL: 'the proxy account lacks the rights identifier ACMS$MGMT_SYSUPD',
  TABLE_FULL: 'the collection table is full; delete a row, or raise total_entity_slots and restart ACMS',
  XLATE_FAILED: 'the node does not know the message name; check it, or declare the filter by its code',
};

/** The caller was turned away, so every other call would be too. */
export const NO_ACCESS: readonly string[] = [
  '2MANY_USERS',
  'INV_CLNTID',
  'NOPROXY',
  'NORIGHT',
  'PROXY_FAILED',
];

/** Fields are written one after another, and these can stop a write halfway. */
export const BREAKS_OFF: readonly string[] = ['ACMSPARFAIL', 'AUTHUPDFAIL', 'INTERNALERR', 'NOMEM'];

export interface Status {
  readonly code: number;
  /** Without `MGMT_`. Undefined if the IDL has no name that we know for the code. */
  readonly name: string | undefined;
}

/** `right` is the rights identifier that the call needs. */
export function describeStatus({ code, name }: Status, right: string): string {
  if (name === undefined) {
    const hex = (code >>> 0).toString(16).toUpperCase();
    return `the node answered with status ${code} (%X${hex}), for which the IDL has no known name`;
  }
  const words = name === 'NORIGHT' ? `the proxy account lacks the rights identifier ${right}` : REASONS[name];
  return `${words ?? 'the node did not answer in full'} (MGMT_${name})`;
}
