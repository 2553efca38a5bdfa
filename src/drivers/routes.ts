/** How each node is reached: directly, through a jump host, and with RPC inside its SSH connection. */
import type { Duplex } from 'node:stream';
import type { PasswordTrials } from '../dcl/password-trials.js';
import { ShellError } from '../dcl/shell-error.js';
import type { SshConnection } from '../dcl/ssh/channels.js';
import type { Route } from '../dcl/ssh/connection.js';
import type { JumpHosts } from '../dcl/ssh/jump-hosts.js';
import { SharedConnection } from '../dcl/ssh/shared-connection.js';
import { messageOf } from '../io/errors.js';
import type { AcmsNode, JumpSpec, SshSpec } from '../model/node.js';
import type { ClientOptions } from '../oncrpc/index.js';
import type { Credentials, CredentialSource, SecretOwner } from './credentials.js';

const LOOPBACK = '127.0.0.1';

interface RouteOptions {
  readonly credentials: CredentialSource;
  readonly trials: PasswordTrials;
  readonly timeoutMs: number;
}

/** Nothing connects until it is used. */
export interface NodeRoute {
  /** For DCL. */
  readonly route?: Route;
  /** For the portmapper and RPC. */
  readonly tunnel?: ClientOptions['tunnel'];
  close(): void;
}

const DIRECT: NodeRoute = { close: () => undefined };

/** One for a whole fleet. ssh2 is slow to load, so it is imported only when a route is used. */
export class Routes {
  #jumpHosts: Promise<JumpHosts> | undefined;

  constructor(private readonly options: RouteOptions) {}

  to(node: AcmsNode): NodeRoute {
    const { ssh, rpc } = node.spec;
    if (ssh === undefined) return DIRECT;
    const { jump } = ssh;
    const dial: Route['dial'] = jump && ((signal) => this.#jump(node, jump, ssh.port, signal));
    return rpc.tunnel ? this.#tunnelled(node, ssh, dial) : { ...DIRECT, route: { dial } };
  }

  async #jump(
    node: AcmsNode,
    jump: JumpSpec,
    port: number,
    signal: AbortSignal | undefined,
  ): Promise<Duplex> {
    const { trials, timeoutMs } = this.options;
    const credentials = await this.#credentials(node, 'jump');
    this.#jumpHosts ??= import('../dcl/ssh/jump-hosts.js').then(({ JumpHosts }) => new JumpHosts());
    return (await this.#jumpHosts).dial(
      { ...jump, credentials, trials, timeoutMs },
      { host: node.spec.host, port },
      signal,
    );
  }

  #tunnelled(node: AcmsNode, ssh: SshSpec, dial: Route['dial']): NodeRoute {
    const { trials, timeoutMs } = this.options;
    const logIn = async (signal: AbortSignal): Promise<SshConnection> => {
      const credentials = await this.#credentials(node, 'node');
      const client = await import('../dcl/ssh/connection.js');
      return client.logIn({ ...ssh, host: node.spec.host, credentials, trials, timeoutMs, signal, dial });
    };
    let current: SharedConnection | undefined;
    const shared = (signal: AbortSignal | undefined): Promise<SshConnection> => {
      // Credentials that were refused are not tried again: OpenVMS locks an account after a few failures.
      const refused = current?.failure instanceof ShellError && current.failure.step === 'credentials';
      if (!current || !(current.usable || refused)) {
        current?.close();
        current = new SharedConnection(logIn);
      }
      return current.get(signal);
    };
    return {
      route: { dial, shared },
      tunnel: async (port, signal) => (await shared(signal)).forward(LOOPBACK, port, signal),
      close: () => current?.close(),
    };
  }

  #credentials(node: AcmsNode, owner: SecretOwner): Promise<Credentials> {
    return this.options.credentials(node, owner).catch((error: unknown) => {
      throw new ShellError(
        'credentials',
        `${owner === 'jump' ? 'for the jump host, ' : ''}${messageOf(error)}`,
      );
    });
  }
}
