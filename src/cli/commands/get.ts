import type { Command } from 'commander';
import { InputError } from '../../io/errors.js';
import { API_VERSION, type AcmsNode } from '../../model/node.js';
import {
  MANAGER_TABLES,
  SYSTEM_TABLES,
  TABLE_NAMES,
  needsAcmscfg,
  type TableName,
} from '../../model/table.js';
import { NEVER_SHOWN, type Session } from '../../reconcile/port.js';
import type { NodeTables } from '../../report/tables/paired.js';
import {
  outputOption,
  repeated,
  withConnection,
  withManifests,
  type ConnectionFlags,
  type ManifestFlags,
} from '../flags.js';
import type { Terminal } from '../terminal/terminal.js';

interface Flags extends ManifestFlags, ConnectionFlags {
  readonly node?: readonly string[];
  readonly output: 'text' | 'json' | 'yaml';
}

const CHOICES = new Map<string, readonly TableName[]>([
  ...TABLE_NAMES.map((table) => [table, [table]] as const),
  ['system', SYSTEM_TABLES],
  ['all', TABLE_NAMES],
]);
const CHOICE_LIST = [...CHOICES.keys()].join(', ');

const NO_SSH = 'the node has no ssh section, and only ACMSCFG on the node reaches the stored layer';

export function define(program: Command, terminal: Terminal): void {
  withConnection(withManifests(program.command('get')))
    .summary("show a node's tables, active beside stored")
    .description(
      "Read the nodes' tables, whatever the configs declare, and show active beside stored with the differences marked. " +
        'Exits with 1 if something could not be read.',
    )
    .argument('[table...]', `any of ${CHOICE_LIST}; by default the first five`)
    .option('--node <name>', 'only this node; repeatable', repeated)
    .addOption(outputOption(['text', 'json', 'yaml']))
    .action((words: string[], flags: Flags) => run(words, flags, terminal));
}

async function run(words: readonly string[], flags: Flags, terminal: Terminal): Promise<void> {
  const tables = words.length === 0 ? MANAGER_TABLES : await tablesNamed(words);
  const { loadFleet, named } = await import('../manifests/load.js');
  const { openFleet } = await import('../fleet/connect.js');
  const nodes = named((await loadFleet(flags, terminal)).nodes, [...new Set(flags.node)]);
  const open = await openFleet(flags, terminal);
  const items = await open.each(nodes, 'Reading', (node, session) =>
    read(node, tables, session, open.signal),
  );

  terminal.exit(items.some(hasFailed) ? 1 : 0);
  if (flags.output === 'text') {
    terminal.out((await import('../../report/tables/text.js')).nodeTablesText(items, terminal.colors));
  } else {
    const list = { apiVersion: API_VERSION, kind: 'AcmsNodeTablesList', items };
    terminal.out((await import('../../report/formats/structured.js')).structured(list, flags.output));
  }
}

async function tablesNamed(words: readonly string[]): Promise<TableName[]> {
  const { nearest } = await import('../../text/nearest.js');
  const tables = words.flatMap((word) => {
    const meant = nearest(word, CHOICES.keys());
    if (meant?.toLowerCase() === word.toLowerCase()) return CHOICES.get(meant) ?? [];
    const advice =
      meant === undefined ? `use ${CHOICE_LIST}, and name a node with --node` : `did you mean ${meant}?`;
    throw new InputError(`there is no table "${word}"; ${advice}`);
  });
  return [...new Set(tables)];
}

async function read(
  node: AcmsNode,
  tables: readonly TableName[],
  session: Session,
  signal: AbortSignal,
): Promise<NodeTables> {
  const { Observed, allTargets, observe } = await import('../../reconcile/observe.js');
  const { pairedTable } = await import('../../report/tables/paired.js');
  const metadata = { name: node.name, namespace: node.namespace };
  if (node.spec.suspend) return { metadata, skipped: 'Suspended', tables: [] };

  const targets = allTargets(tables);
  const beyondReach = node.spec.ssh === undefined ? targets.filter(needsAcmscfg) : [];
  const observed = new Observed();
  for (const target of beyondReach) observed.set(target, { kind: 'unread', reason: NO_SSH });
  await observe(
    session,
    targets.filter((target) => !beyondReach.includes(target)),
    signal,
    observed,
  );
  return { metadata, tables: tables.map((table) => pairedTable(table, observed)) };
}

/** A node that has no ssh was never expected to show its stored layer, nor a screen what it never shows. */
function hasFailed({ tables }: NodeTables): boolean {
  return tables.some(
    ({ unread = {}, unreadFields = {} }) =>
      Object.values(unreadFields).some((fields) =>
        Object.values(fields).some((why) => why !== NEVER_SHOWN),
      ) || Object.values(unread).some((why) => why !== NO_SSH),
  );
}
