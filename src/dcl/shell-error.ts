/** Where a session failed. The last three are ways in which one command can. */
export type ShellStep =
  | 'connect'
  | 'forwarding'
  | 'algorithms'
  | 'hostKey'
  | 'credentials'
  | 'login'
  | 'command'
  | 'timeout'
  | 'question';

/** A failure to reach DCL or to get its answer. A command that ran and failed is a result, not this. */
export class ShellError extends Error {
  override readonly name = 'ShellError';

  /** @param sent Whether the command had been typed. If so its outcome is unknown; if not it did not run. */
  constructor(
    readonly step: ShellStep,
    message: string,
    readonly sent = false,
  ) {
    super(message);
  }
}
