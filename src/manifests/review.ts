/** What only shows when valid documents are put together: conflicts, and parts that meet nothing. */
import { groupBy } from '../data/group-by.js';
import { InputError } from '../io/errors.js';
import type { AcmsConfig } from '../model/config.js';
import type { Desired } from '../model/desired.js';
import { displayName, type AcmsNode } from '../model/node.js';
import { needsAcmscfg } from '../model/table.js';
import { someOf } from '../text/words.js';
import type { Manifests } from './load.js';
import { desiredStates, desiredTogether, selects } from './merge.js';
import type { Problem } from './problem.js';
import { uselessInConfig, uselessOnNode } from './useless.js';

/** `chosen` are the nodes to look at. A selector is still held against all of them. */
export function review({ nodes, configs }: Manifests, chosen: readonly AcmsNode[], now: Date): Problem[] {
  if (nodes.length + configs.length === 0)
    throw new InputError('the manifests hold no AcmsNode and no AcmsConfig');
  const desiredOf = desiredStates(configs);
  const groups = groupBy(chosen, desiredOf);
  const lackSsh = chosen.filter((node) => !node.spec.ssh && desiredOf(node).tables.some(needsAcmscfg));
  const unselected = configs.length > 0 ? chosen.filter((node) => desiredOf(node).configs.length === 0) : [];
  const twins = [...groupBy(chosen, addressOf).values()].filter((group) => group.length > 1);
  const unmatched = configs.filter((config) => !nodes.some((node) => selects(config, node)));
  const foreseen = unmatched.map((config) => desiredTogether(certainToMeet(config, configs)));
  const useless = [
    ...configs.flatMap(uselessInConfig),
    ...[...groups.keys(), ...foreseen].flatMap((desired) => uselessOnNode(desired, now)),
  ];
  return [
    ...conflicts(groups),
    ...foreseenConflicts(foreseen),
    ...unmatched.map(selectsNothing),
    ...new Map(useless.map((problem) => [JSON.stringify(problem), problem])).values(),
    ...aboutNodes(unselected, 'selected by no config, so nothing is checked there'),
    ...aboutNodes(
      lackSsh,
      'stored values are declared, but there is no ssh section, so they will be Unread; add one, or set scope: active',
    ),
    ...twins.flatMap((group) =>
      aboutNodes(group, 'these have one address, so their configs could overwrite each other; keep one'),
    ),
  ];
}

function conflicts(groups: ReadonlyMap<Desired, readonly AcmsNode[]>): Problem[] {
  const all = [...groups].flatMap(([{ refusals }, nodes]) =>
    refusals.map(({ message }) => ({ message, nodes })),
  );
  return [...groupBy(all, ({ message }) => message)].map(([message, found]) => ({
    severity: 'error',
    message: `${names(found.flatMap(({ nodes }) => nodes))}: ${message}`,
  }));
}

/** The configs that select every node that this one does, itself included: it has all their requirements. */
function certainToMeet({ namespace, selector }: AcmsConfig, configs: readonly AcmsConfig[]): AcmsConfig[] {
  const required = new Set(selector.map((requirement) => JSON.stringify(requirement)));
  return configs.filter(
    (other) =>
      other.namespace === namespace && other.selector.every((each) => required.has(JSON.stringify(each))),
  );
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

function addressOf({ spec: { host, rpc, ssh, activeVia } }: AcmsNode): string {
  return `${host.toLowerCase()} ${activeVia === 'ssh' ? (ssh?.port ?? '') : (rpc.port ?? rpc.portmapperPort)}`;
}
