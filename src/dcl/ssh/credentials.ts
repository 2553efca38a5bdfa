import type { AnyAuthMethod, AuthenticationType, KeyboardInteractiveAuthMethod, ParsedKey } from 'ssh2';
import type { LoginGuard, Outcome, Verdict } from '../password-trials.js';
import { ShellError } from '../shell-error.js';
import { JUMP_HOST, type Hop } from './hop.js';
import { readPrivateKey } from './private-key.js';

/** Whichever are given are tried in this order: key, agent, password. */
export interface SshCredentials {
  readonly privateKey?: string | undefined;
  readonly passphrase?: string | undefined;
  /** The path of an SSH agent's socket. */
  readonly agent?: string | undefined;
  readonly password?: string | undefined;
  /** Permits the login as a whole, keys too, and is told how it ended. */
  readonly guard?: LoginGuard | undefined;
}

interface Ways extends Pick<SshCredentials, 'agent' | 'password'> {
  readonly key: ParsedKey | undefined;
}

/** Rejects if the credentials cannot log in anywhere, so that no connection is made for them. */
export async function waysToLogIn(credentials: SshCredentials, hop: Hop): Promise<Ways> {
  const { privateKey, passphrase, agent, password } = credentials;
  if ((privateKey ?? agent ?? password) === undefined) {
    throw new ShellError(
      'credentials',
      `no SSH credentials: put ssh-privatekey or password in the secret named by ${hop.section}.secretRef, or run an SSH agent`,
    );
  }
  const key = privateKey === undefined ? undefined : await readPrivateKey(privateKey, passphrase);
  if (typeof key !== 'string') return { key, agent, password };
  throw new ShellError('credentials', `${hop === JUMP_HOST ? `${hop.noun}'s ` : ''}ssh-privatekey ${key}`);
}

interface PasswordGate {
  /** Asked at the moment that the password would be sent. */
  readonly permit: (password: string) => Promise<Verdict>;
  readonly withheld: (error: unknown) => void;
}

/** The attempts of one login. The server gets to judge the password once, as OpenVMS counts each failure. */
export class LoginAttempts {
  readonly #queue: AnyAuthMethod[] = [];
  #sent: { readonly type: AuthenticationType; readonly verdict: Verdict } | undefined;
  #over = false;

  constructor(
    username: string,
    { key, agent, password }: Ways,
    private readonly gate: PasswordGate,
  ) {
    if (key !== undefined) this.#queue.push({ type: 'publickey', username, key });
    if (agent !== undefined) this.#queue.push({ type: 'agent', username, agent });
    if (password !== undefined)
      this.#queue.push(
        { type: 'password', username, password },
        this.#keyboardInteractive(username, password),
      );
  }

  /** Called at the start, when both are null, and after each failure, with the methods that the server takes. */
  next(
    methodsLeft: readonly AuthenticationType[] | null,
    partly: boolean | null,
    use: (method: AnyAuthMethod) => void,
  ): false | undefined {
    const takes = (type: AuthenticationType): boolean => methodsLeft?.includes(type) ?? true;
    if (this.#sent) {
      // A server that does not take the password method has not looked at the password.
      const judged = partly === true || this.#sent.type !== 'password' || takes('password');
      if (judged) this.#queue.length = 0;
      this.#judge(partly === true ? 'accepted' : judged ? 'refused' : 'unknown');
    }
    for (let method = this.#queue.shift(); method; method = this.#queue.shift()) {
      const chosen = method;
      if ((chosen.type === 'password' || chosen.type === 'keyboard-interactive') && !takes(chosen.type))
        continue;
      if (chosen.type === 'password') this.#whenPermitted(chosen.type, chosen.password, () => use(chosen));
      else use(chosen);
      return undefined;
    }
    return false;
  }

  /** The login has ended. `outcome` is that of a password which the server has not answered otherwise. */
  conclude(outcome: Outcome): void {
    this.#over = true;
    this.#judge(outcome);
  }

  #judge(outcome: Outcome): void {
    this.#sent?.verdict(outcome);
    this.#sent = undefined;
  }

  #whenPermitted(type: AuthenticationType, password: string, send: () => void): void {
    this.gate
      .permit(password)
      .then((verdict) => {
        this.#sent = { type, verdict };
        if (this.#over) this.#judge('unknown');
        else send();
      })
      .catch(this.gate.withheld);
  }

  /** Answers the first hidden prompt only: a second is a retry, a new password or a one-time code. */
  #keyboardInteractive(username: string, password: string): KeyboardInteractiveAuthMethod {
    let unused = true;
    return {
      type: 'keyboard-interactive',
      username,
      prompt: (_name, _instructions, _language, prompts, finish) => {
        const asked = unused ? prompts.findIndex(({ echo }) => echo !== true) : -1;
        const answer = (): void => finish(prompts.map((_, index) => (index === asked ? password : '')));
        unused &&= asked < 0;
        if (asked < 0) answer();
        else this.#whenPermitted('keyboard-interactive', password, answer);
      },
    };
  }
}
