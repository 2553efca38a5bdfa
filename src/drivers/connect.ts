/** Chooses the driver for each table and layer of a node. */
import { PasswordTrials } from '../dcl/password-trials.js';
import type { Log } from '../io/log.js';
import type { AcmsNode } from '../model/node.js';
import { needsAcmscfg } from '../model/table.js';
import type { Connect, Driver, Session } from '../reconcile/port.js';
import type { CredentialSource } from './credentials.js';
import { Routes, type NodeRoute } from './routes.js';
import { rpcDriver, type Protocol } from './rpc/index.js';
import { utilityDrivers, type UtilityDrivers } from './utilities/index.js';

export interface ConnectOptions {
  readonly protocol: Protocol;
  readonly credentials: CredentialSource;
  /** For each call or command. */
  readonly timeoutMs: number;
  readonly log: Log;
  /** Left out: each password's refusals count for as long as the connector lives. */
  readonly trials?: PasswordTrials;
}

interface SharedOptions extends ConnectOptions {
  readonly trials: PasswordTrials;
}

const NO_SSH =
  'only ACMSCFG on the node reaches the stored layer, and the node has no ssh section; ' +
  'add spec.ssh, or set scope: active on the config, or make the stored changes with "acmsctl render"';

const withoutSsh: Driver = {
  read: () => Promise.resolve({ kind: 'unread', reason: NO_SSH }),
  objection: () => NO_SSH,
  write: () => Promise.resolve({ kind: 'refused', reason: NO_SSH }),
};

export function connector(options: ConnectOptions): Connect {
  const shared = { ...options, trials: options.trials ?? new PasswordTrials() };
  const routes = new Routes(shared);
  return (node) => openSession(node, routes.to(node), shared);
}

function openSession(node: AcmsNode, way: NodeRoute, options: SharedOptions): Session {
  let rpc: ReturnType<typeof rpcDriver> | undefined;
  let ssh: UtilityDrivers | undefined;
  const overRpc = (): NonNullable<typeof rpc> =>
    (rpc ??= rpcDriver(node, way.tunnel ? { ...options, tunnel: way.tunnel } : options));
  const overSsh = (): UtilityDrivers =>
    (ssh ??= utilityDrivers(node, {
      ...options,
      route: way.route,
      credentials: () => options.credentials(node),
    }));
  return {
    driver(target) {
      if (!needsAcmscfg(target) && node.spec.activeVia === 'rpc') return overRpc();
      if (node.spec.ssh === undefined) return withoutSsh;
      return needsAcmscfg(target) ? overSsh().acmscfg : overSsh().acmsmgr;
    },
    monitor() {
      if (node.spec.ssh === undefined) return overRpc().monitor;
      if (node.spec.activeVia === 'ssh') return overSsh().monitor;
      const { monitor } = overRpc();
      return {
        processes: (entity, signal) => monitor.processes(entity, signal),
        logPage: (query, signal) => monitor.logPage(query, signal),
        clock: (signal) => overSsh().monitor.clock(signal),
      };
    },
    async close() {
      await Promise.all([rpc?.close(), ssh?.close()]).finally(() => way.close());
    },
  };
}
