/** What nodes have in common can have only one desired state. */
import { once } from '../data/memo.js';
import { TABLES } from '../model/catalogue/index.js';
import { rolloutOf, type AcmsConfig } from '../model/config.js';
import { scheduleOf, type Schedule } from '../model/controls.js';
import {
  desiredTable,
  isEnforced,
  rivalsOf,
  type Claim,
  type Desired,
  type DesiredRow,
  type DesiredTable,
  type Refusal,
  type Setting,
} from '../model/desired.js';
import { areTwins, clusterKey, inCommon, shareStore, storeOf } from '../model/neighbours.js';
import { byName, displayName, inNameOrder, type AcmsNode } from '../model/node.js';
import { breachesOf, cutsAccess } from '../model/row-rules.js';
import { isRow, mayBeSameRow, settingLabel } from '../model/rows.js';
import { NAME_LABEL, namesIn } from '../model/selector.js';
import { type TableName, type Target } from '../model/table.js';
import { someOf } from '../text/words.js';
import { selects } from './merge.js';
import { claimant } from './settle.js';

/** The fleet around a node. */
export interface Surroundings {
  neighboursOf(node: AcmsNode): readonly AcmsNode[];
  /** Those that the config selects, and perhaps others. What is worked out from a list is kept with it. */
  nodesIn(namespace: string, config: AcmsConfig): readonly AcmsNode[];
  /** What a node's own configs ask. */
  desiredOf(node: AcmsNode): Desired;
}

interface Side {
  readonly node: AcmsNode;
  readonly desired: Desired;
}

/** The node's desired state, refused if a neighbour's would undo it. */
export function desiredAmong(node: AcmsNode, fleet: Surroundings): Desired {
  const desired = fleet.desiredOf(node);
  const neighbours = fleet.neighboursOf(node);
  const side = (each: AcmsNode): Side => ({ node: each, desired: fleet.desiredOf(each) });
  // In the same order from either side, so that both get the same message.
  const conflicts = neighbours
    .filter(({ spec }) => !spec.suspend && !node.spec.suspend)
    .flatMap((other) =>
      byName(node, other) < 0 ? disagreement(side(node), side(other)) : disagreement(side(other), side(node)),
    );
  const refusals = [
    ...conflicts.slice(0, 1),
    ...cutOff(node, desired, neighbours),
    ...sharedName(node, desired, fleet),
  ];
  const members = neighbours.filter(
    (other) => clusterKey(other) !== undefined && clusterKey(other) === clusterKey(node),
  );
  if (refusals.length + members.length === 0) return desired;
  return { ...desired, refusals: [...desired.refusals, ...refusals], members };
}

function refusal({ table, layer }: Target, reason: Refusal['reason'], message: string): Refusal {
  return { table, layer, reason, message, sources: [] };
}

function disagreement(a: Side, b: Side): Refusal[] {
  if (a.desired === b.desired) return [];
  const both = `${displayName(a.node)} and ${displayName(b.node)}`;
  const [tie, advice] = areTwins(a.node, b.node)
    ? ['have one address', 'keep one AcmsNode for each machine']
    : [
        `share files in the cluster ${a.node.spec.cluster?.name ?? ''}`,
        'make them agree, since only running values can differ',
      ];
  return [[a, b] as const, [b, a] as const].flatMap(([one, other]) =>
    one.desired.tables.flatMap((table) =>
      [...clashes(one, other, table), ...lockout(one, other, table)].map((clash) =>
        refusal(
          table,
          'Conflict',
          `${both} ${tie}, and their configs disagree on ${table.layer} ${clash}; ${advice}`,
        ),
      ),
    ),
  );
}

/** What one enforces and the other would write over, delete, or write without waiting for the same rollouts and windows. */
function clashes(one: Side, other: Side, ours: DesiredTable): string[] {
  const theirs = desiredTable(other.desired, ours);
  if (theirs === undefined || theirs === ours) return [];
  const byKey = new Map(theirs.rows.map((row) => [row.key, row]));
  const isCommon = (field?: string): boolean =>
    inCommon(one.node, other.node, ours, field) && !inOwnAccounts(one, other, ours, field);
  const staged = one.desired.configs.filter(rolloutOf).map(({ name }) => name);
  const unstaged = (what: string, askers: readonly string[], others: readonly string[]): string[] => [
    ...askers
      .filter((name) => staged.includes(name) && !others.includes(name))
      .map((name) => `${what}: only one waits for the rollout of ${name}`),
    ...schedulesOf(one, askers)
      .filter((schedule) => !schedulesOf(other, others).some((each) => holdAlike(each, schedule)))
      .map(
        ({ config, suspend }) =>
          `${what}: only one waits ${suspend ? `while ${config} is suspended` : `for the windows of ${config}`}`,
      ),
  ];
  const compared = (what: string, our: Setting, their: Setting | undefined): string[] => {
    if (!their || !isEnforced(our)) return [];
    const against = enforcedClaims(their).find(({ value }) => value !== our.value);
    if (against)
      return [`${what}: ${claimant(our)} says ${our.value} and ${claimant(against)} says ${against.value}`];
    return isEnforced(their) ? unstaged(what, our.askers, their.askers) : [];
  };

  const wholeRows = TABLES[ours.table].rows === 'managed' && isCommon();
  const pruned = wholeRows && theirs.pruners.length > 0;
  const ofRows = ours.rows.flatMap((row) => {
    const { key, presence, fields } = row;
    const twin = byKey.get(key) ?? theirs.rows.find((each) => isRow(ours.table, each, row));
    const label = (field?: string): string => settingLabel(ours.table, key, field);
    if (!twin) {
      if (!pruned) return [];
      const declarer = enforcedClaims(presence).find(({ value }) => value === 'present');
      if (!declarer) return isEnforced(presence) ? unstaged(label(), presence.askers, theirs.pruners) : [];
      const unless = theirs.rows.some((each) => mayBeSameRow(ours.table, each, row))
        ? ', unless a name and a code are one filter, so spell it alike'
        : '';
      return [
        `${label()}: ${claimant(declarer)} declares it, and ${theirs.pruners.join(', ')} prunes it${unless}`,
      ];
    }
    return [
      ...(wholeRows ? compared(label(), presenceIn(ours, row), presenceIn(theirs, twin)) : []),
      ...[...fields].flatMap(([field, setting]) =>
        isCommon(field) ? compared(label(field), setting, twin.fields.get(field)) : [],
      ),
      ...breachesOf(ours.table, { ...enforcedIn(twin), ...enforcedIn(row) })
        .filter((breach) => breach.fields.every(isCommon))
        .map(({ message }) => `${label()}: ${message}`),
    ];
  });
  return [...ofRows, ...(pruned ? unstaged(`pruning of ${ours.table}`, ours.pruners, theirs.pruners) : [])];
}

/** A member whose own configs conflict gets no writes, so neither side's value may reach it through another. */
function enforcedClaims(setting: Setting): Claim[] {
  return [...(isEnforced(setting) ? [setting] : []), ...rivalsOf(setting)];
}

function schedulesOf({ desired }: Side, names: readonly string[]): Schedule[] {
  return desired.configs.flatMap((config) => (names.includes(config.name) ? (scheduleOf(config) ?? []) : []));
}

function holdAlike(a: Schedule, b: Schedule): boolean {
  const times = ({ suspend, windows }: Schedule): string =>
    JSON.stringify(suspend === true || windows.map((window) => ({ ...window, reason: undefined })));
  return times(a) === times(b);
}

/** Whoever prunes the table asks for the deletion of an absent row too. */
function presenceIn({ pruners }: DesiredTable, { presence }: DesiredRow): Setting {
  return presence.value === 'absent' ? { ...presence, askers: [...presence.askers, ...pruners] } : presence;
}

function enforcedIn(row: DesiredRow | undefined): Record<string, string> {
  return Object.fromEntries(
    [...(row?.fields ?? [])].flatMap(([name, setting]) =>
      isEnforced(setting) ? [[name, setting.value]] : [],
    ),
  );
}

function enforced({ desired }: Side, table: TableName, layer: Target['layer']): Record<string, string> {
  return enforcedIn(desiredTable(desired, { table, layer })?.rows[0]);
}

/** Members that share their accounts can still run a process under different ones. */
function inOwnAccounts(one: Side, other: Side, { table, layer }: Target, field?: string): boolean {
  const from = TABLES[table].accountFrom;
  if (from === undefined || field === undefined || storeOf({ table, layer }, field) !== 'accounts')
    return false;
  const [ours, theirs] = [one, other].map((side) => enforced(side, from.table, layer)[from.field]);
  return ours !== undefined && theirs !== undefined && ours !== theirs;
}

function lockout(one: Side, other: Side, { table, layer }: Target): string[] {
  const locks =
    table === 'parameters' &&
    enforced(one, table, layer).max_logins === '1' &&
    enforced(other, 'interfaces', layer).snmp === 'enabled';
  return locks && inCommon(one.node, other.node, { table, layer })
    ? ['parameters max_logins: 1 on one and snmp on the other would cut off our own access']
    : [];
}

/** A node that may switch RPC off must not do so for a neighbour that is reached by it, suspended or not. */
function cutOff(node: AcmsNode, desired: Desired, neighbours: readonly AcmsNode[]): Refusal[] {
  const byRpc = neighbours.filter(({ spec }) => spec.activeVia === 'rpc');
  if (byRpc.length === 0 || node.spec.suspend) return [];
  return desired.tables.flatMap((table) =>
    Object.entries(enforcedIn(table.rows[0])).flatMap(([field, value]) => {
      if (!cutsAccess(table.table, field, value)) return [];
      const lost = byRpc.filter((other) => inCommon(node, other, table, field)).map(displayName);
      const message = `${settingLabel(table.table, '', field)}: ${value} on ${displayName(node)} would cut off our own access to ${someOf(lost, 3)}, which it reaches too; every node that shares the file needs activeVia: ssh`;
      return lost.length > 0 ? [refusal(table, 'Unsafe', message)] : [];
    }),
  );
}

const STORED_ACC: Target = { table: 'acc', layer: 'stored' };

function nameIn(desired: Desired): Setting | undefined {
  return desiredTable(desired, STORED_ACC)?.rows[0]?.fields.get('node_name');
}

const namedAmong = once<readonly AcmsNode[], Map<AcmsConfig, readonly string[]>>(() => new Map());

/** The nodes that take their `node_name` from this config, by name. */
function namedBy(config: AcmsConfig, fleet: Surroundings): readonly string[] {
  if (namesIn(config.selector)?.length === 1) return [];
  const nodes = fleet.nodesIn(config.namespace, config);
  const known = namedAmong(nodes);
  const named =
    known.get(config) ??
    nodes
      .filter((each) => selects(config, each) && nameIn(fleet.desiredOf(each))?.config === config)
      .sort(byName)
      .map(displayName);
  known.set(config, named);
  return named;
}

/** `node_name` is the node's own name in the network, so two machines cannot have the same. */
function sharedName(node: AcmsNode, desired: Desired, fleet: Surroundings): Refusal[] {
  const name = nameIn(desired);
  if (!name || name.value === '' || !isEnforced(name) || node.spec.suspend) return [];
  const neighbours = fleet.neighboursOf(node);
  const twins = new Set(neighbours.filter((each) => areTwins(node, each)).map(displayName));
  const sharing = neighbours.filter((each) => shareStore(node, each, 'acmsgen'));
  let named = namedBy(name.config, fleet);
  if (twins.size + sharing.length > 0) {
    const reached = new Set([displayName(node), ...named, ...sharing.map(displayName)]);
    named = [...reached].filter((each) => !twins.has(each)).sort(inNameOrder);
  }
  if (named.length < 2) return [];
  const all = someOf(named, 3);
  const advice =
    sharing.length > 0
      ? 'they share one ACMSGEN file, so leave it out'
      : `declare it for each node alone, selected by ${NAME_LABEL}`;
  return [
    refusal(
      STORED_ACC,
      'Unsafe',
      `acc node_name: ${claimant(name)} would give the one name ${name.value} to ${all}; ${advice}`,
    ),
  ];
}
