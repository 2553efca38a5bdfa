/** For each way a call can fail: whether the procedure is certain not to have run. */
const NEVER_RAN = {
  unreachable: true,
  unencodable: true,
  rpcMismatch: true,
  authError: true,
  programUnavailable: true,
  programMismatch: true,
  procedureUnavailable: true,
  garbageArguments: true,
  systemError: false,
  timeout: false,
  aborted: false,
  disconnected: false,
  malformed: false,
  oversized: false,
} as const;

export type RpcFailure = keyof typeof NEVER_RAN;

export class RpcError extends Error {
  override readonly name = 'RpcError';
  /** True if the procedure certainly did not run. Otherwise the outcome is unknown. */
  readonly notExecuted: boolean;

  constructor(
    readonly failure: RpcFailure,
    message: string,
    { sent = true, cause }: { sent?: boolean; cause?: unknown } = {},
  ) {
    super(message, { cause });
    this.notExecuted = !sent || NEVER_RAN[failure];
  }
}
