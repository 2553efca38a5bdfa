/** One DCL process on a node, in which both utilities run. */
import { messagesIn } from '../../dcl/messages.js';
import type { LoginGuard, PasswordTrials } from '../../dcl/password-trials.js';
import { MAX_PIPED_COMMAND } from '../../dcl/pipe-line.js';
import { qualifier } from '../../dcl/quote.js';
import { redactor, type Redact } from '../../dcl/redact.js';
import type { CommandResult, DclShell, Exchange } from '../../dcl/shell.js';
import { ShellError } from '../../dcl/shell-error.js';
import type { Route } from '../../dcl/ssh/connection.js';
import { messageOf } from '../../io/errors.js';
import type { Log } from '../../io/log.js';
import { displayName, type AcmsNode, type SshSpec } from '../../model/node.js';
import type { Credentials } from '../credentials.js';
import { complaintIn, explain } from './complaints.js';
import { DEFINE_UTILITIES, type Utility } from './qualifiers.js';

export interface SessionOptions {
  readonly credentials: () => Promise<Credentials>;
  /** One for all the nodes of a run. */
  readonly trials: PasswordTrials;
  /** How the node's SSH server is reached, if not directly, and who else uses the connection. */
  readonly route?: Route;
  readonly timeoutMs: number;
  readonly log: Log;
  /** Is given every command and what it printed, with secrets hidden. */
  readonly onExchange?: (exchange: Exchange) => void;
}

interface Process {
  readonly shell: DclShell;
  readonly ssh: SshSpec;
  readonly password: string | undefined;
  readonly guard: LoginGuard | undefined;
  /** The /NODE and /USER of every ACMSMGR command, once it has access. */
  access?: string;
  cutsLines?: boolean;
}

const LOGIN = 'ACMSMGR LOGIN';
/** Why a login can fail before its password is looked at. */
const NOT_THE_PASSWORD = new Set(['2MANY_USERS', 'NOCLNT_ATTACH', 'NOCLIENTS']);
const LONG_LINE = 'x'.repeat(140);
/** Stands for the name that F$GETSYI will give, which is not known before the login. */
const LONGEST_NODE_NAME = 'N'.repeat(15);

/** Connects on first use and again after a loss. Methods reject with a `ShellError`. Callers use `inTurn`. */
export class UtilitySession {
  redact: Redact = (text) => text;
  private process: Process | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  // Credentials that were refused are not tried again: OpenVMS locks an account after a few failures.
  private sshRefusal: ShellError | undefined;
  private loginRefusal: ShellError | undefined;

  constructor(
    private readonly node: AcmsNode,
    private readonly options: SessionOptions,
  ) {}

  /** Starts `work` once all earlier work has ended, since the drivers that share this process can be called at once. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** The longest command of this utility that `run` can send on one line with the request for its status. */
  roomFor(utility: Utility): number {
    const { ssh } = this.node.spec;
    if (utility === 'ACMSCFG' || ssh === undefined) return MAX_PIPED_COMMAND;
    const { node = LONGEST_NODE_NAME, access, username = ssh.username } = ssh.acmsmgr;
    const user = access === 'login' ? `/USER="${username}"` : '';
    return MAX_PIPED_COMMAND - `/NODE="${node}"${user}`.length;
  }

  async connect(signal: AbortSignal): Promise<void> {
    await this.current(signal);
  }

  /** Runs an ACMSCFG or ACMSMGR command. A `ShellError`'s `sent` is about this command alone. */
  async run(command: string, signal: AbortSignal): Promise<CommandResult> {
    const process = await this.current(signal);
    if (!command.startsWith('ACMSMGR')) return process.shell.run(command, { signal });
    process.access ??= await this.gainAccess(process, signal).catch(beforeSending);
    return process.shell.run(command + process.access, { signal });
  }

  /** Runs one of the site's procedures, which has `procedureMs` in place of the time of a command. */
  async runProcedure(command: string, procedureMs: number, signal: AbortSignal): Promise<CommandResult> {
    return (await this.current(signal)).shell.run(command, { procedureMs, signal });
  }

  /** Whether the terminal drops the end of a long line. Only asked when a screen gives cause. */
  async cutsLines(signal: AbortSignal): Promise<boolean> {
    const process = await this.current(signal);
    if (process.cutsLines === undefined) {
      const { output } = await process.shell.run(`WRITE SYS$OUTPUT "${LONG_LINE}"`, { signal });
      process.cutsLines = !output.replaceAll('\n', '').includes(LONG_LINE);
    }
    return process.cutsLines;
  }

  /** Logs out of the Remote Manager, where a login would hold one of `max_logins` until it expired. */
  async close(): Promise<void> {
    const { process } = this;
    this.process = undefined;
    if (process?.access !== undefined && process.ssh.acmsmgr.access === 'login') {
      await process.shell.run(`ACMSMGR LOGOUT${process.access}`).catch(() => undefined);
    }
    process?.shell.close();
  }

  private async current(signal: AbortSignal): Promise<Process> {
    if (this.sshRefusal !== undefined) throw this.sshRefusal;
    if (this.process?.shell.isOpen === true) return this.process;
    try {
      this.process = await this.open(signal);
      return this.process;
    } catch (error) {
      if (error instanceof ShellError && error.step === 'credentials') this.sshRefusal = error;
      return beforeSending(error);
    }
  }

  private async open(signal: AbortSignal): Promise<Process> {
    const { host, ssh } = this.node.spec;
    if (ssh === undefined) throw new ShellError('connect', 'the node has no spec.ssh');
    const credentials = await this.options.credentials().catch((error: unknown) => {
      throw new ShellError('credentials', messageOf(error));
    });
    const secrets = [credentials.password, credentials.passphrase, credentials.acmsmgrPassword];
    this.redact = redactor(secrets);
    const { timeoutMs, trials, route } = this.options;
    const onExchange = (exchange: Exchange): void => this.record(exchange);
    // ssh2 is slow to load, and a run over RPC alone never needs it.
    const { openShell } = await import('../../dcl/shell.js');
    const shell = await openShell({
      ...ssh,
      ...route,
      host,
      credentials,
      trials,
      secrets,
      timeoutMs,
      signal,
      onExchange,
    });
    try {
      const { output, status } = await shell.run(DEFINE_UTILITIES, { signal });
      const complaint = complaintIn(output, status);
      if (complaint.idents.includes('OPENIN')) {
        const advice = `check that ACMS is installed, and that ${ssh.username} can read the file`;
        throw new ShellError('login', `${DEFINE_UTILITIES} failed: ${explain(complaint, '')}; ${advice}`);
      }
    } catch (error) {
      shell.close();
      throw error;
    }
    return {
      shell,
      ssh,
      password: credentials.acmsmgrPassword ?? credentials.password,
      guard: credentials.acmsmgrGuard,
    };
  }

  /** /NODE is always given, because the account's ACMS$MGMT_SERVER_NODE could name other nodes. */
  private async gainAccess({ shell, ssh, password, guard }: Process, signal: AbortSignal): Promise<string> {
    if (this.loginRefusal !== undefined) throw this.loginRefusal;
    const name =
      ssh.acmsmgr.node ??
      (await shell.run('WRITE SYS$OUTPUT F$GETSYI("NODENAME")', { signal })).output.trim();
    if (!/^[\w$][\w$.-]*$/.test(name)) {
      throw new ShellError('login', `"${name}" is not the name of one node; set spec.ssh.acmsmgr.node`);
    }
    const node = qualifier('NODE', name.toUpperCase());
    if (ssh.acmsmgr.access === 'proxy') return node;
    if (password === undefined) {
      throw new ShellError(
        'credentials',
        `${LOGIN} needs an acmsmgr-password or password in the node's secret`,
      );
    }

    const username = (ssh.acmsmgr.username ?? ssh.username).toUpperCase();
    const access = node + qualifier('USER', username);
    const place = `${LOGIN} on ${displayName(this.node)}`;
    const verdict = await (guard
      ? guard(place, signal)
      : this.options.trials.permit({ username, password, place }, signal));
    const { output, status } = await shell
      .run(LOGIN + access, { password, signal })
      .catch((error: unknown) => {
        verdict(error instanceof ShellError && error.sent && !signal.aborted ? 'unanswered' : 'unknown');
        throw error;
      });
    const complaint = complaintIn(codesOnly(output), status);
    verdict(
      !complaint.failed
        ? 'accepted'
        : complaint.idents.some((ident) => NOT_THE_PASSWORD.has(ident))
          ? 'unknown'
          : 'refused',
    );
    if (!complaint.failed) return access;
    this.loginRefusal = new ShellError(
      'credentials',
      `${LOGIN} failed: ${explain(complaint, 'ACMS$MGMT_READ')}`,
    );
    throw this.loginRefusal;
  }

  private record(exchange: Exchange): void {
    const { command, output, status } = exchange;
    this.options.log.debug(command, { node: displayName(this.node), status });
    this.options.onExchange?.(
      command.startsWith(LOGIN) ? { ...exchange, output: codesOnly(output) } : exchange,
    );
  }
}

/** What a login prints may hold the password in a form that redaction misses, such as cut short. */
function codesOnly(output: string): string {
  return messagesIn(output)
    .map(({ line }) => `${line.split(',', 1).join()}\n`)
    .join('');
}

/** A failure on the way to a command means that the command itself was not sent. */
function beforeSending(error: unknown): never {
  if (!(error instanceof ShellError)) throw error;
  throw error.sent ? new ShellError(error.step === 'timeout' ? 'timeout' : 'login', error.message) : error;
}
