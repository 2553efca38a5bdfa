import { startCluster } from '../../test/cluster/harness/index.js';
import { memory, within, type Figure } from '../figure.js';
import { startFleet, type Fleet } from '../fleet.js';
import { openNamespace, type Namespace } from '../namespace.js';
import { memoryOf, metricsOf } from '../operator-process.js';
import { sideBySide, timed, type Trial } from '../sampling.js';
import type { Workspace } from '../workspace.js';

const TIMES = 5;
/** The simulator gives every other node each label. */
const SHARDS = { a: { selector: 'shard=a' }, b: { selector: 'shard=b' } };
/** So that no audit of one fleet falls in the time of the other. */
const operator = { resync: '1h' };

/** From a change of the config until it is Ready on every node, against one operator with a fifth of the nodes. */
export async function operatorShards(workspace: Workspace, nodes = 1000): Promise<Figure[]> {
  const large = await startFleet(workspace, { nodes: TIMES * nodes, scope: 'active' });
  const small = await startFleet(workspace, { nodes, scope: 'active' });
  for (const fleet of [large, small]) await fleet.converge();
  const cluster = await startCluster();
  workspace.defer(cluster.stop);
  const sharded = await openNamespace(cluster, 'sharded', large, { operator, shards: SHARDS });
  const single = await openNamespace(cluster, 'single', small, { operator });

  const program = workspace.cli;
  const shards = await Promise.all(
    Object.keys(SHARDS).map((shard) => sharded.release.startOperator({ program, shard })),
  );
  await sharded.applyConfig();
  await single.release.startOperator({ program });
  await single.applyConfig();

  const times = await sideBySide(3, change(large, sharded), change(small, single));
  for (const shard of shards) {
    const held = (await metricsOf(shard))('acms_operator_nodes{');
    if (held !== large.size / shards.length) throw new Error(`a shard holds ${held} of ${large.size} nodes`);
  }
  const peaks = await Promise.all(shards.map((shard) => memoryOf(shard, 'VmHWM')));
  for (const fleet of [large, small]) await fleet.drift();
  const work = `Operator, ${large.size.toLocaleString('en')} nodes in two shards`;
  return [
    within(`${work}, against ${nodes.toLocaleString('en')} in one`, ...times, 6),
    memory(`${work}, the larger`, { peakBytes: Math.max(...peaks) }),
  ];
}

function change(fleet: Fleet, site: Namespace): Trial {
  return () => {
    fleet.changeConfig();
    return timed(site.applyConfig);
  };
}
