/** The step at which a session failed, in the order the steps happen. */
export type ShellStep =
  'connect' | 'algorithms' | 'hostKey' | 'credentials' | 'login' | 'command' | 'question';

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
