/** Walks the path to a node, step by step. It only reads. */
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { PasswordTrials } from '../dcl/password-trials.js';
import type { CredentialSource } from '../drivers/credentials.js';
import { Routes } from '../drivers/routes.js';
import type { Protocol } from '../drivers/rpc/index.js';
import { utilityDrivers, type UtilityDrivers } from '../drivers/utilities/index.js';
import { codeOf, messageOf } from '../io/errors.js';
import type { Log } from '../io/log.js';
import type { DesiredTable } from '../model/desired.js';
import type { AcmsNode } from '../model/node.js';
import { Transcript } from './capture.js';
import { comparePaths } from './compare.js';
import { checkMonitoring } from './monitoring.js';
import { FIX_NAME, TUNNEL_RPC } from './remedies.js';
import { RpcPath } from './rpc-path.js';
import { reachSsh, walkSsh } from './ssh-path.js';
import { Checklist, type Diagnosis, type NodeCheck } from './steps.js';

export interface DoctorOptions {
  readonly protocol: Protocol;
  readonly credentials: CredentialSource;
  readonly timeoutMs: number;
  readonly log: Log;
  readonly signal: AbortSignal;
  /** The system's resolver by default. */
  readonly resolve?: (host: string) => Promise<{ address: string }>;
  readonly afterPaths?: (nodeCheck: NodeCheck, utilities: UtilityDrivers) => Promise<void>;
}

export class Doctor {
  readonly #rpc: RpcPath;
  readonly #trials = new PasswordTrials();
  readonly #routes: Routes;

  constructor(private readonly options: DoctorOptions) {
    this.#rpc = new RpcPath(options.protocol);
    this.#routes = new Routes({ ...options, trials: this.#trials });
  }

  async examine(
    node: AcmsNode,
    declared: readonly DesiredTable[],
    transcript = new Transcript(false),
  ): Promise<Diagnosis> {
    const way = this.#routes.to(node);
    const nodeCheck: NodeCheck = { ...this.options, node, way, declared, transcript, steps: [] };
    if (await this.#checkName(nodeCheck)) await this.#walkPaths(nodeCheck).finally(() => way.close());
    const { steps } = nodeCheck;
    if (nodeCheck.signal.aborted) new Checklist(steps, 'node').fail('doctor', 'the run was stopped');
    const healthy = steps.every(({ status }) => status !== 'failed');
    return { name: node.name, namespace: node.namespace, host: node.spec.host, healthy, steps };
  }

  async #checkName({ node, steps }: NodeCheck): Promise<boolean> {
    const { host, ssh, rpc, activeVia } = node.spec;
    const { resolve = lookup } = this.options;
    const list = new Checklist(steps, 'node');
    if (ssh?.jump && (rpc.tunnel || activeVia === 'ssh')) {
      list.skip('name', `${host} is for the jump host to resolve`);
      return true;
    }
    try {
      list.ok('name', isIP(host) ? `${host} is an address` : `${host} is ${(await resolve(host)).address}`);
      return true;
    } catch (error) {
      list.fail('name', `${host} does not resolve (${codeOf(error) ?? messageOf(error)})`, {
        remedy: ssh?.jump ? TUNNEL_RPC : FIX_NAME,
      });
      return false;
    }
  }

  /** A failure on one path does not keep the other from being tried. */
  async #walkPaths(nodeCheck: NodeCheck): Promise<void> {
    const { node, way, timeoutMs, log, transcript } = nodeCheck;
    const credentials = (): ReturnType<CredentialSource> => this.options.credentials(node);
    const utilities = utilityDrivers(node, {
      credentials,
      trials: this.#trials,
      route: way.route,
      timeoutMs,
      log,
      onExchange: transcript.ssh,
    });
    // The tunnel needs SSH, so there the host keys come first, and without them neither path is open.
    if (way.tunnel && !(await reachSsh(nodeCheck))) return;
    const rpc = await this.#rpc.walk(nodeCheck);
    try {
      const acmsmgr = await walkSsh(nodeCheck, utilities);
      if (acmsmgr && node.spec.activeVia === 'ssh') {
        const list = new Checklist(nodeCheck.steps, 'ssh');
        await checkMonitoring(nodeCheck, list, utilities.monitor, { via: 'ssh', prefix: 'ACMSMGR ' });
      }
      await comparePaths(nodeCheck, rpc, acmsmgr);
      await this.options.afterPaths?.(nodeCheck, utilities);
    } finally {
      rpc?.close();
      await utilities.close();
    }
  }
}
