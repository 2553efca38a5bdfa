/** The work of `acmsctl sim`. */
import { join, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from '../../../io/errors.js';
import { IdlError, loadIdl } from '../../../oncrpc/index.js';
import { sendOrder, serveControl } from '../../../simulator/control.js';
import { FAULTS, isFaultName, type FaultName } from '../../../simulator/faults.js';
import { foreignFile, writeFleetFiles } from '../../../simulator/files.js';
import { startFleet, type Fleet } from '../../../simulator/fleet.js';
import { SHARES, type Share } from '../../../simulator/node/index.js';
import type { Order } from '../../../simulator/orders.js';
import { makeTrouble } from '../../../simulator/trouble.js';
import { MINUTE } from '../../../text/duration.js';
import { shellWord } from '../../../text/shell-word.js';
import { count } from '../../../text/words.js';
import type { Terminal } from '../../terminal/terminal.js';

export interface ServeFlags {
  readonly nodes: number;
  readonly out?: string;
  readonly latency: number;
  readonly idl?: string;
  readonly first: number;
  readonly clusterSize?: number;
  readonly shares?: readonly Share[];
  readonly rpcOnly?: boolean;
  readonly portmapper: boolean;
  readonly activeVia: 'rpc' | 'ssh';
  readonly jump?: boolean;
  readonly tunnel?: boolean;
  readonly messy?: boolean;
  readonly legacyAlgorithms?: boolean;
  readonly silent?: number;
  readonly faultRate?: number;
  readonly faults?: readonly FaultName[];
  readonly seed: number;
  readonly traps?: { readonly host: string; readonly port: number };
  readonly trapCommunity: string;
}

export interface OperateFlags {
  readonly dir: string;
  readonly part: string;
  readonly application?: string;
}

const MESSY = { banner: true, loginMessages: true, nuls: true, narrow: true };

export async function serve(flags: ServeFlags, terminal: Terminal): Promise<void> {
  const out = await checkedFolder(flags);
  const fleet = await listen(flags, terminal);
  try {
    const { silent = 0, faultRate = 0, faults = Object.keys(FAULTS).filter(isFaultName), seed } = flags;
    makeTrouble(fleet.nodes, { silent, faultRate, faults, seed });
    const stopControl = await publish(fleet, out, flags);
    const stopped = new Promise((done) => process.once('SIGINT', done).once('SIGTERM', done));
    terminal.out(`ready: ${count(flags.nodes, 'simulated node')} in ${join(out, 'nodes.yaml')}`);
    terminal.err(hints(out, flags));
    await stopped;
    await stopControl();
  } finally {
    await fleet.close();
  }
}

export async function order(folder: string, what: Order, terminal: Terminal): Promise<void> {
  const answer = await sendOrder(folder, what);
  if (!answer) {
    throw new InputError(
      `No simulator is serving ${folder}. Start one with: acmsctl sim --out ${shellWord(folder)}`,
    );
  }
  if (answer.ok) terminal.out(answer.output);
  else terminal.err(answer.output);
  terminal.exit(answer.ok ? 0 : 1);
}

async function checkedFolder({ out, rpcOnly, activeVia, faults, faultRate }: ServeFlags): Promise<string> {
  if (!out) throw new InputError('Give --out DIR: the folder for nodes.yaml and the secrets.');
  if (rpcOnly && activeVia === 'ssh')
    throw new InputError('--active-via ssh needs SSH: leave out --rpc-only.');
  if (faults && faultRate === undefined) throw new InputError('--faults needs a --fault-rate, such as 5%.');
  const foreign = await foreignFile(out);
  if (foreign !== undefined) {
    throw new InputError(
      `${foreign} is not a simulator's, and would be overwritten. Give --out another folder.`,
    );
  }
  return out;
}

async function listen(flags: ServeFlags, terminal: Terminal): Promise<Fleet> {
  const { nodes, first, portmapper, legacyAlgorithms, jump, tunnel } = flags;
  try {
    return await startFleet({
      count: nodes,
      first,
      portmapper,
      jump,
      tunnel,
      traps: flags.traps && { ...flags.traps, community: flags.trapCommunity },
      node: { now: localTime },
      latencyMs: flags.latency,
      clusters: flags.clusterSize ? { size: flags.clusterSize, shares: flags.shares ?? SHARES } : undefined,
      idl: flags.idl === undefined ? undefined : loadIdl(flags.idl),
      ssh: !flags.rpcOnly && { legacyAlgorithms, quirks: flags.messy ? MESSY : {} },
      onError: (error) => terminal.err(`A call could not be answered: ${messageOf(error)}`),
    });
  } catch (error) {
    if (error instanceof IdlError) throw new InputError(error.message);
    if (!['EMFILE', 'ENFILE', 'EADDRINUSE'].includes(codeOf(error) ?? '')) throw error;
    const sockets = nodes * (1 + Number(portmapper) + Number(!flags.rpcOnly));
    throw new InputError(
      `${nodes} nodes need ${sockets} listening sockets, and the system gave fewer (${codeOf(error) ?? ''}). ` +
        'Raise ulimit -n, save sockets with --rpc-only and --no-portmapper, or split the fleet with --first.',
    );
  }
}

/** A node's clock knows no zone. These are set to this machine's time of day. */
function localTime(): number {
  const now = new Date();
  return now.getTime() - now.getTimezoneOffset() * MINUTE;
}

async function publish(fleet: Fleet, out: string, flags: ServeFlags): Promise<() => Promise<void>> {
  try {
    await writeFleetFiles(fleet, resolve(out), flags);
    return await serveControl(fleet.nodes, resolve(out));
  } catch (error) {
    throw new InputError(`Cannot write to ${out}: ${messageOf(error)}.`);
  }
}

function hints(out: string, { first, rpcOnly, idl, legacyAlgorithms }: ServeFlags): string {
  const node = `node${first}`;
  const path = (name = ''): string => shellWord(join(out, name));
  const reach = `-f ${path('nodes.yaml')} --secrets ${path('secrets')}${idl ? ` --idl ${shellWord(idl)}` : ''}`;
  return [
    'In another terminal:',
    `  acmsctl get ${reach}`,
    `  acmsctl sim run --dir ${path()} ${node} "ACMSMGR SET PARAMETER/MAX_LOGINS=5"`,
    `  acmsctl sim restart --dir ${path()} ${node}`,
    // OpenSSH has dropped the old host key algorithm.
    ...(rpcOnly || legacyAlgorithms ? [] : [`  ssh -F ${path('ssh_config')} ${node}`]),
    'Ctrl-C stops the nodes, and they forget everything.',
  ].join('\n');
}
