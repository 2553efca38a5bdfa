import { InvalidArgumentError, Option, type Command } from 'commander';
import { STORES, type Store } from '../../../model/node.js';
import { FAULTS, isFaultName, type FaultName } from '../../../simulator/faults.js';
import type { Order } from '../../../simulator/orders.js';
import { duration, listenAddress, positiveNumber, wholeNumber } from '../../flags.js';
import type { Terminal } from '../../terminal/terminal.js';
import type { OperateFlags, ServeFlags } from './simulator.js';

const MAX_NODES = 20_000;
const FAULT_NAMES = Object.keys(FAULTS).join(', ');
const ACTIONS = [
  ['restart', 'Restart a part of simulated nodes: it reads its stored values, and loses the active ones.'],
  ['stop', 'Stop a part of simulated nodes.'],
  ['start', 'Start a stopped part of simulated nodes.'],
] as const;

export function define(program: Command, terminal: Terminal): void {
  const sim = program
    .command('sim')
    .summary('serve simulated nodes on loopback')
    .description('Serve simulated nodes on loopback, until stopped with Ctrl-C or SIGTERM.')
    .option('--nodes <n>', 'how many nodes', nodeCount, 3)
    .option('--out <dir>', 'the folder for nodes.yaml, secrets/ and ssh_config; required')
    .option('--latency <ms>', 'milliseconds added to each round trip', milliseconds, 0)
    .option('--idl <file>', 'serve this IDL instead of the bundled one')
    .option(
      '--first <n>',
      "the number in the first node's name, to split a fleet between processes",
      positiveNumber,
      1,
    )
    .option('--cluster-size <n>', 'the nodes form OpenVMS Clusters of this many', positiveNumber)
    .option(
      '--shares <stores>',
      `with --cluster-size: what members share, separated by commas; by default all of ${STORES.join(', ')}`,
      stores,
    )
    .option('--rpc-only', 'serve no SSH')
    .option('--no-portmapper', 'serve no portmapper: each node keeps one RPC port, which its manifest names')
    .addOption(
      new Option('--active-via <way>', 'the activeVia of the manifests')
        .choices(['rpc', 'ssh'])
        .default('rpc'),
    )
    .addOption(
      new Option('--jump', 'serve a jump host too, which the manifests go through').conflicts('rpcOnly'),
    )
    .addOption(
      new Option('--tunnel', 'the manifests send the portmapper and RPC inside SSH').conflicts('rpcOnly'),
    )
    .option('--messy', 'untidy terminals: banners, login messages, NULs and wrapped lines')
    .option('--legacy-algorithms', 'offer only the SSH algorithms of an old OpenVMS server')
    .option('--silent <share>', 'this share of the nodes answers nothing, such as 10%', share)
    .option('--fault-rate <share>', 'this share of calls and commands meets a fault, such as 5%', share)
    .option('--faults <kinds>', `only these faults, separated by commas: ${FAULT_NAMES}`, faultNames)
    .option('--seed <n>', 'decides which calls meet which fault', wholeNumber, 1)
    .option(
      '--traps <address>',
      'send SNMP traps to this loopback address, such as 127.0.0.1:1162',
      trapAddress,
    )
    .option('--trap-community <name>', 'the community of those traps', 'public')
    .action(async (flags: ServeFlags) => (await import('./simulator.js')).serve(flags, terminal));

  const parts = ['manager', 'acms', 'openvms', 'tsc', 'qti'];
  for (const [action, description] of ACTIONS) {
    withFolder(sim.command(action).description(description))
      .argument('<nodes...>', 'node names, such as node1')
      .addOption(
        new Option('--part <part>', 'manager is the Remote Manager, and tsc the terminal subsystem')
          .choices(parts)
          .default('manager'),
      )
      .addOption(
        new Option('--application <name>', 'an application instead, such as ORDERS').conflicts('part'),
      )
      .action(async (nodes: string[], flags: OperateFlags) => {
        const what = flags.application === undefined ? flags.part : `application:${flags.application}`;
        const { order } = await import('./simulator.js');
        for (const node of nodes) await order(flags.dir, { action, node, what }, terminal);
      });
  }

  withFolder(sim.command('run').description('Type DCL commands on a simulated node, as a person would.'))
    .argument('<node>', 'a node name, such as node1')
    .argument('<commands...>', 'each in quotes, such as "ACMSMGR SET PARAMETER/MAX_LOGINS=5"')
    .action(async (node: string, commands: string[], { dir }: Pick<OperateFlags, 'dir'>) => {
      const { order } = await import('./simulator.js');
      await order(dir, { action: 'run', node, what: commands.join('\n') }, terminal);
    });
  defineEvents(sim, terminal);
}

/** The subcommands that give `status` and `logs` something to show. */
function defineEvents(sim: Command, terminal: Terminal): void {
  const send = async (dir: string, action: Order['action'], node: string, lines: string[]): Promise<void> =>
    (await import('./simulator.js')).order(dir, { action, node, what: lines.join('\n') }, terminal);
  const onNode = (name: string, description: string): Command =>
    withFolder(sim.command(name).description(description)).argument('<node>', 'a node name, such as node1');

  onNode('set', 'Hold figures of a simulated process at given values, until it stops.')
    .argument(
      '<process>',
      'acc, tsc, qti, an application such as ORDERS, or a server such as ORDERS.READ_SERVER',
    )
    .argument('<figures...>', "by the node's names, such as task_failures=7")
    .action((node: string, process: string, figures: string[], { dir }: { dir: string }) =>
      send(dir, 'set', node, [process, ...figures]),
    );
  onNode('log', "Report an event to a simulated node's Remote Manager, for its log and its traps.")
    .argument('<text>', 'in quotes')
    .option('--facility <facility>', 'such as rpc, sec or procmon', 'mgr')
    .addOption(
      new Option('--severity <severity>', 'a fresh node does not log info')
        .choices(['info', 'warn', 'error', 'fatal'])
        .default('warn'),
    )
    .action((node: string, text: string, flags: Record<'dir' | 'facility' | 'severity', string>) =>
      send(flags.dir, 'log', node, [flags.facility.toLowerCase(), flags.severity, text]),
    );
  onNode('error', 'Let a simulated process meet an error, for the error log.')
    .argument('<process>', 'acc, tsc, qti, or an application such as ORDERS')
    .argument('<messages...>', 'each in quotes, such as "%SYSTEM-F-EXQUOTA, out of quota"')
    .action((node: string, process: string, messages: string[], { dir }: { dir: string }) =>
      send(dir, 'error', node, [process, ...messages]),
    );
}

function trapAddress(text: string): ServeFlags['traps'] {
  const { host = '127.0.0.1', port } = listenAddress(text.replace(/^localhost:/i, ':'));
  if (/^127(\.(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)){3}$/.test(host) && port > 0) return { host, port };
  throw new InvalidArgumentError(
    'The simulator sends only to a port on IPv4 loopback, such as 127.0.0.1:1162.',
  );
}

function withFolder(command: Command): Command {
  return command.requiredOption('--dir <dir>', 'the --out folder of the running simulator');
}

function nodeCount(text: string): number {
  const count = positiveNumber(text);
  if (count > MAX_NODES)
    throw new InvalidArgumentError(`One process serves at most ${MAX_NODES}; see --first.`);
  return count;
}

function milliseconds(text: string): number {
  return /^\d+$/.test(text) ? wholeNumber(text) : duration(text);
}

function share(text: string): number {
  const percent = Number(/^(\d+(?:\.\d+)?)%$/.exec(text)?.[1]);
  if (percent <= 100) return percent / 100;
  throw new InvalidArgumentError('Use a percentage from 0% to 100%.');
}

function stores(text: string): Store[] {
  const names = text.split(',').map((name) => name.trim());
  const known = STORES.filter((store) => names.includes(store));
  if (known.length === new Set(names).size) return known;
  throw new InvalidArgumentError(`Choose from ${STORES.join(', ')}.`);
}

function faultNames(text: string): FaultName[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.every(isFaultName)) return names;
  throw new InvalidArgumentError(`Choose from ${FAULT_NAMES}.`);
}
