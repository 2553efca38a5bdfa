/** What only shows when valid documents are put together: conflicts, and parts that meet nothing. */
import { groupBy } from '../data/group-by.js';
import { once } from '../data/memo.js';
import { lostCanary, namedCanaries, rolloutOf, type AcmsConfig } from '../model/config.js';
import type { Desired } from '../model/desired.js';
import { areTwins, clusterKey, neighboursAmong } from '../model/neighbours.js';
import { byName, displayName, type AcmsNode } from '../model/node.js';
import { needsAcmscfg } from '../model/table.js';
import { someOf } from '../text/words.js';
import { ConfigIndex } from './config-index.js';
import { hiddenValues } from './hidden.js';
import { closedForGood, idleWaiver } from './idle-controls.js';
import type { Manifests } from './load.js';
import { isError, pathText, type Problem } from './problem.js';
import { desiredAmong, type Surroundings } from './sharing.js';
import { uselessInConfig, uselessOnNodes } from './useless.js';
import { WaiverIndex } from './waivers.js';

const SHARED_ADDRESS = 'these have one address, so their configs could overwrite each other; keep one';

export interface Review {
  readonly desired: (node: AcmsNode) => Desired;
  /** Each refuses the nodes that it names, and no others. */
  readonly conflicts: readonly Problem[];
  /** Each is a rollout that cannot be followed, so nothing is planned until it is fixed. */
  readonly lostCanaries: readonly Problem[];
  /** And notes. */
  readonly warnings: readonly Problem[];
}

/** `chosen` are the nodes to look at. A selector or an address is still held against all of them. */
export function review(
  {
    nodes,
    configs,
    waivers = [],
  }: Pick<Manifests, 'nodes' | 'configs'> & Partial<Pick<Manifests, 'waivers'>>,
  chosen: readonly AcmsNode[],
  now: Date,
): Review {
  const index = new ConfigIndex(configs);
  const merged = once((node: AcmsNode) => index.desired(node));
  const neighbours = neighboursAmong(nodes);
  const selected = selectedBy(index, nodes);
  const fleet: Surroundings = {
    neighboursOf: (node) => neighbours.get(node) ?? [],
    nodesIn: (_, config) => selected.get(config) ?? [],
    desiredOf: merged,
  };
  const waived = new WaiverIndex(waivers);
  const states = new Map(chosen.map((node) => [node, desiredAmong(node, fleet)]));
  const desiredOf = (node: AcmsNode): Desired => states.get(node) ?? merged(node);
  const groups = groupBy(chosen, desiredOf);
  const lackSsh = chosen.filter((node) => !node.spec.ssh && desiredOf(node).tables.some(needsAcmscfg));
  const unselected = configs.length > 0 ? chosen.filter((node) => desiredOf(node).configs.length === 0) : [];
  const inUse = new Set<AcmsConfig>();
  for (const desired of groups.keys()) for (const config of desired.configs) inUse.add(config);
  const canaries = [...inUse].flatMap(
    (config) => canaryProblem(config, selected.get(config) ?? [], nodes) ?? [],
  );
  const unmatched = configs.filter((config) => !selected.has(config));
  const foreseen = [...new Set(unmatched.map((config) => index.foreseen(config)))];
  const useless = [
    ...configs.flatMap(uselessInConfig),
    ...uselessOnNodes([...groups.keys(), ...foreseen], now),
  ];
  const sharing = chosen.flatMap((node) => {
    const twins = fleet.neighboursOf(node).filter((other) => areTwins(node, other));
    return twins.length > 0 ? aboutNodes([node, ...twins].sort(byName), SHARED_ADDRESS) : [];
  });
  const lonely = chosen.filter((node) => clusterKey(node) !== undefined && !desiredOf(node).members?.length);
  return {
    desired: (node) => waived.attach(desiredOf(node), node, fleet.neighboursOf(node)),
    conflicts: [...conflicts(groups), ...foreseenConflicts(foreseen)],
    lostCanaries: canaries.filter(isError),
    warnings: [
      ...unmatched.map(selectsNothing),
      ...canaries.filter((problem) => !isError(problem)),
      ...distinct(useless),
      ...configs.flatMap((config) => closedForGood(config, now)),
      ...waivers.flatMap((waiver) =>
        idleWaiver(waiver, nodes, (node) => [node, ...fleet.neighboursOf(node)].map(merged), now),
      ),
      ...aboutNodes(unselected, 'selected by no config, so nothing is checked there'),
      ...aboutNodes(
        lackSsh,
        'stored values are declared, but there is no ssh section, so they will be Unread; add one, set scope: active, or use "render --from"',
      ),
      ...distinct(sharing),
      ...aboutNodes(
        lonely,
        'no other node of the namespace shares anything in its cluster; check spec.cluster.name, or add the members with -f',
      ),
      ...hiddenValues([...groups, ...foreseen.map((desired) => [desired, []] as const)]),
    ],
  };
}

/** The nodes of each config that has any. */
function selectedBy(index: ConfigIndex, nodes: readonly AcmsNode[]): Map<AcmsConfig, AcmsNode[]> {
  const selected = new Map<AcmsConfig, AcmsNode[]>();
  for (const node of nodes) {
    for (const config of index.selecting(node)) {
      const own = selected.get(config) ?? [];
      own.push(node);
      selected.set(config, own);
    }
  }
  return selected;
}

function distinct(problems: readonly Problem[]): Problem[] {
  return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()];
}

/** A slip in the selector must not make a canary of whichever production node comes first. */
function canaryProblem(
  config: AcmsConfig,
  own: readonly AcmsNode[],
  nodes: readonly AcmsNode[],
): Problem | undefined {
  if (config.rollout?.canarySelector === undefined) return undefined;
  if (namedCanaries(config, own).length > 0) return undefined;
  const [canary] = namedCanaries(config, nodes);
  const path = ['spec', 'rollout', 'canarySelector'];
  const message = canary
    ? `matches only nodes that ${config.name} does not select, so they never get its writes and another node stands in`
    : lostCanary(config);
  const severity = !canary && rolloutOf(config) ? 'error' : 'warning';
  return { severity, message: `${pathText(path)}: ${message}`, place: config.locate(path) };
}

function conflicts(groups: ReadonlyMap<Desired, readonly AcmsNode[]>): Problem[] {
  const refused = new Map<string, AcmsNode[]>();
  for (const [{ refusals }, nodes] of groups) {
    for (const { message } of refusals) {
      const found = refused.get(message) ?? [];
      for (const node of nodes) found.push(node);
      refused.set(message, found);
    }
  }
  return [...refused].map(([message, nodes]) => ({
    severity: 'error',
    message: `${names(nodes)}: ${message}`,
  }));
}

/** Configs are often checked without their nodes, and a conflict should not have to wait for one. */
function foreseenConflicts(foreseen: readonly Desired[]): Problem[] {
  const messages = new Set(foreseen.flatMap(({ refusals }) => refusals.map(({ message }) => message)));
  return [...messages].map((message) => ({
    severity: 'error',
    message: `any node that both select: ${message}`,
  }));
}

function selectsNothing(config: AcmsConfig): Problem {
  const message = `spec.nodeSelector: ${config.name} matches no node in the namespace ${config.namespace}; check the labels, or add the nodes with -f`;
  return { severity: 'warning', message, place: config.locate(['spec', 'nodeSelector']) };
}

function aboutNodes(nodes: readonly AcmsNode[], message: string): Problem[] {
  return nodes.length === 0 ? [] : [{ severity: 'warning', message: `${names(nodes)}: ${message}` }];
}

function names(nodes: readonly AcmsNode[]): string {
  return someOf(nodes.map(displayName), 3);
}
