/** What nodes say of themselves, against what their manifests say. */
import { shareStore } from '../model/neighbours.js';
import { displayName, STORES, type AcmsNode, type Store } from '../model/node.js';
import { someOf } from '../text/words.js';
import { FILES, type Identity } from './identity.js';
import type { Checklist, Remedy } from './steps.js';

export interface Identified {
  readonly node: AcmsNode;
  readonly identity: Identity;
}

export const MACHINE = 'machine';
const CLUSTER = 'cluster';
const NODES_NAMED = 5;

/** `all` is every node that answered, `one` among them. */
export function checkSharing(one: Identified, all: readonly Identified[], list: Checklist): void {
  const { name, booted, cluster } = one.identity;
  const isTwin = ({ identity }: Identified): boolean => identity.name === name && identity.booted === booted;
  const twins = all.filter((other) => other !== one && isTwin(other));
  if (twins.length === 0) list.ok(MACHINE, `${name}, ${cluster ? 'in a cluster' : 'in no cluster'}`);
  else {
    list.fail(MACHINE, `${name}, booted ${booted}, is also ${names(twins)}`, {
      remedy: {
        advice:
          'Keep one AcmsNode for each machine. If spec.host is a cluster alias, give the address of one member. ' +
          'Otherwise delete all but one, or add to their manifests:',
        commands: ['spec:', '  suspend: true'],
      },
    });
  }
  if (cluster === undefined && !one.node.spec.cluster) return;
  checkStores(
    one,
    all.filter((other) => !isTwin(other)),
    all,
    list,
  );
}

function checkStores(
  one: Identified,
  others: readonly Identified[],
  all: readonly Identified[],
  list: Checklist,
): void {
  const stores = STORES.map((store) => {
    const same = others.filter((other) => isSameFile(one, other, store) === true);
    const undeclared = same.filter((other) => !shareStore(one.node, other.node, store));
    const apart = others.filter(
      (other) => shareStore(one.node, other.node, store) && isSameFile(one, other, store) === false,
    );
    const listed = one.node.spec.cluster?.shares.includes(store) ?? false;
    return { store, same, undeclared, apart, toList: same.length > 0 || (listed && apart.length === 0) };
  });
  const items = stores.flatMap(({ store, undeclared, apart }) => [
    ...(undeclared.length > 0
      ? [`${store} is shared with ${names(undeclared)}, and that is not declared`]
      : []),
    ...(apart.length > 0 ? [`${store} is declared as shared with ${names(apart)}, and is not shared`] : []),
  ]);
  if (items.length > 0) {
    const shares = stores.filter(({ toList }) => toList).map(({ store }) => store);
    list.fail(CLUSTER, 'spec.cluster does not say what the node shares', {
      items,
      remedy: declare(one, all, shares),
    });
    return;
  }

  const { cluster, files } = one.identity;
  const untold = FILES.filter(({ store }) => !files.has(store)).map(({ name, type }) => `${name}.${type}`);
  if (cluster === undefined) {
    list.fail(CLUSTER, 'spec.cluster is given, but the node is in no cluster', { remedy: REMOVE }, false);
  } else if (untold.length > 0) {
    const advice =
      'The SSH account must be able to find each file and read its attributes. Otherwise check spec.cluster by hand: ' +
      'a shared file has one device and one file ID in DIRECTORY/FILE_ID on every member.';
    list.fail(CLUSTER, `cannot tell whether it shares ${untold.join(', ')}`, { remedy: { advice } }, false);
  } else if (!others.some((other) => inOneCluster(one, other))) {
    list.skip(CLUSTER, 'no other member of its cluster answered in this run');
  } else {
    const shared = stores.filter(({ same }) => same.length > 0).map(({ store }) => store);
    list.ok(CLUSTER, `shares ${shared.join(', ') || 'no file'}, as declared; filters cannot be asked`);
  }
}

function inOneCluster({ identity }: Identified, other: Identified): boolean {
  return identity.cluster !== undefined && identity.cluster === other.identity.cluster;
}

/** Undefined if that cannot be told. */
function isSameFile(one: Identified, other: Identified, store: Store): boolean | undefined {
  if (!inOneCluster(one, other)) return false;
  const [ours, theirs] = [one.identity.files.get(store), other.identity.files.get(store)];
  return ours === undefined || theirs === undefined ? undefined : ours === theirs;
}

const REMOVE: Remedy = { advice: "Remove spec.cluster from this node's manifest." };

function declare(one: Identified, all: readonly Identified[], shares: readonly Store[]): Remedy {
  if (shares.length === 0 || one.identity.cluster === undefined) return REMOVE;
  const members = all.filter((other) => inOneCluster(one, other));
  const scattered = members.some(({ node }) => node.namespace !== one.node.namespace);
  return {
    advice: `${scattered ? 'Move the members of the cluster into one namespace. ' : ''}Correct each member that fails here. This node's manifest needs:`,
    commands: [
      'spec:',
      '  cluster:',
      `    name: "${clusterName(members, all)}"`,
      `    shares: [${shares.join(', ')}]`,
    ],
  };
}

/** OpenVMS gives a cluster no name. This is one that a member declares and no other cluster does, or else a new one. */
function clusterName(members: readonly Identified[], all: readonly Identified[]): string {
  const declared = (some: readonly Identified[]): string[] =>
    some.flatMap(({ node }) => node.spec.cluster?.name ?? []);
  const taken = declared(
    all.filter((other) => other.identity.cluster !== undefined && !members.includes(other)),
  );
  const fresh = `${members[0]?.node.name.toUpperCase().slice(0, 55) ?? ''}-CLUSTER`;
  return declared(members).find((name) => !taken.includes(name)) ?? fresh;
}

function names(some: readonly Identified[]): string {
  return someOf(
    some.map(({ node }) => displayName(node)),
    NODES_NAMED,
  );
}
