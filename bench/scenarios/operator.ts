import { startCluster, type Cluster } from '../../test/cluster/harness/index.js';
import { memory, within } from '../figure.js';
import { startFleet } from '../fleet.js';
import { bareWrites, openNamespace, type Namespace } from '../namespace.js';
import { memoryOf, metricsOf } from '../operator-process.js';
import { sideBySide, timed } from '../sampling.js';
import type { Scenario, Workspace } from '../workspace.js';

const NODES = 1000;
/** At the default of five minutes a short watch would see no pass, and prove nothing. */
const RESTING_RESYNC = '--resync=3s';

export const operator: Scenario = async (workspace) => {
  const fleet = await startFleet(workspace, { nodes: NODES, scope: 'active' });
  await fleet.converge();
  const cluster = await startCluster();
  workspace.defer(cluster.stop);
  const site = await openNamespace(cluster, 'site', fleet);
  const twin = await openNamespace(cluster, 'twin', fleet);
  const running = await site.release.startOperator({ program: workspace.cli });
  await site.applyConfig();
  await bareWrites(site, twin);

  const times = await sideBySide(
    3,
    () => {
      fleet.changeConfig();
      return timed(() => site.applyConfig());
    },
    () => bareWrites(site, twin),
  );
  await fleet.drift();
  const peakBytes = await memoryOf(running, 'VmHWM');
  await running.stop();
  const { writes, dryRuns, passes } = await atRest(cluster, site, workspace);
  return [
    within('Operator, 1,000 nodes Ready, against bare API writes', ...times, 3),
    memory('Operator, 1,000 nodes', { peakBytes }, 300),
    {
      work: 'Operator at rest: API writes other than the Lease',
      measured: `${writes} in ${passes} passes; dry runs: ${dryRuns}`,
      target: { text: 'none', met: writes === 0 },
    },
  ];
};

/** Counts from the API server's audit log, over a restart and two passes for each node. */
async function atRest(
  cluster: Cluster,
  { release }: Namespace,
  { cli }: Workspace,
): Promise<{ writes: number; dryRuns: number; passes: number }> {
  const rest = async (): Promise<number> => {
    const resting = await release.startOperator({ program: cli, args: [RESTING_RESYNC] });
    let passes = 0;
    await resting.until(async () => {
      passes = (await metricsOf(resting))('acms_operator_passes_total{result="ok"}');
      return passes >= 2 * NODES;
    });
    await resting.stop();
    return passes;
  };
  // Each report names its interval, so a new one is a change.
  await rest();
  const before = (await cluster.writes()).length;
  const passes = await rest();
  const since = (await cluster.writes()).slice(before);
  const others = since.filter(({ resource }) => resource !== 'leases');
  if (others.length === since.length) throw new Error('the audit log does not even show the Lease');
  const dryRuns = others.filter(({ dryRun }) => dryRun).length;
  return { writes: others.length - dryRuns, dryRuns, passes };
}
