import type { SshConnection } from './channels.js';
import { cancelled } from './failures.js';

/** One login that several callers wait for. Each may give up, and the login is dropped when the last one does. */
export class SharedConnection {
  readonly #stop = new AbortController();
  readonly #login: Promise<SshConnection>;
  #connection: SshConnection | undefined;
  #waiting = 0;
  /** Why the login failed, if it has. */
  failure: unknown;

  constructor(logIn: (signal: AbortSignal) => Promise<SshConnection>) {
    this.#login = logIn(this.#stop.signal);
    this.#login.then(
      (connection) => {
        this.#connection = connection;
        if (this.#stop.signal.aborted) connection.close();
      },
      (error: unknown) => (this.failure = error),
    );
  }

  get loggedIn(): boolean {
    return this.#connection !== undefined;
  }

  /** True while it is logging in, too. */
  get usable(): boolean {
    return !this.#stop.signal.aborted && this.failure === undefined && this.#connection?.usable !== false;
  }

  get(signal: AbortSignal | undefined): Promise<SshConnection> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        reject(cancelled());
        if (--this.#waiting === 0 && !this.loggedIn) this.close();
      };
      this.#waiting++;
      if (signal?.aborted === true) giveUp();
      else signal?.addEventListener('abort', giveUp);
      void this.#login.then(resolve, reject).finally(() => signal?.removeEventListener('abort', giveUp));
    });
  }

  close(): void {
    this.#stop.abort();
    this.#connection?.close();
  }
}
