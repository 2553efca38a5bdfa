/** Where a server of ours listens. */
export interface ListenAddress {
  /** Undefined listens on every address. */
  readonly host: string | undefined;
  readonly port: number;
}
