/** The only code that can stop or start anything. ESLint keeps this folder to `acmsctl restart`. */
import type { ConnectRestarter } from '../../reconcile/restart/port.js';
import type { ConnectOptions } from '../connect.js';
import { Routes } from '../routes.js';
import { Link } from '../rpc/link.js';
import { UtilitySession } from '../utilities/session.js';
import { acmsmgrCalls, inspectProcedure, runProcedure } from './dcl.js';
import { rpcCalls } from './rpc.js';

interface RestarterOptions extends Required<ConnectOptions> {
  /** A procedure is not given up at `timeoutMs`, since to hang up ends it where it stands. */
  readonly procedureMs: number;
}

export function restartConnector(options: RestarterOptions): ConnectRestarter {
  const routes = new Routes(options);
  return (node) => {
    const way = routes.to(node);
    const dcl = (): UtilitySession =>
      new UtilitySession(node, {
        ...options,
        route: way.route,
        credentials: () => options.credentials(node),
      });
    // A process for each use, since a procedure can leave its own in any state.
    const alone = <T>(work: (session: UtilitySession) => Promise<T>): Promise<T> => {
      const session = dcl();
      return work(session).finally(() => session.close());
    };
    const calls =
      node.spec.activeVia === 'ssh'
        ? acmsmgrCalls(dcl())
        : rpcCalls(
            new Link(node, way.tunnel ? { ...options, tunnel: way.tunnel } : options),
            options.protocol,
          );
    return {
      ...calls,
      inspect: (procedure, signal) =>
        node.spec.ssh === undefined
          ? Promise.resolve(`${procedure.file} is run over SSH, and the node has no ssh section; add one`)
          : alone((session) => inspectProcedure(session, procedure, signal)),
      run: (procedure, signal) =>
        alone((session) =>
          runProcedure(session, procedure, Math.max(options.procedureMs, options.timeoutMs), signal),
        ),
      close: () => calls.close().finally(() => way.close()),
    };
  };
}
