import { startCluster } from '../../test/cluster/harness/index.js';
import { duration, memory, type Figure } from '../figure.js';
import { startFleet } from '../fleet.js';
import { openNamespace } from '../namespace.js';
import { memoryOf, metricsOf } from '../operator-process.js';
import { timed } from '../sampling.js';
import type { Workspace } from '../workspace.js';

/** The operator converges fresh nodes, and then one change. A pass that leaves anything unread counts as failed. */
export async function operatorBothLayers(workspace: Workspace, nodes = 1000): Promise<Figure[]> {
  const fleet = await startFleet(workspace, { nodes, scope: 'both' });
  const cluster = await startCluster();
  workspace.defer(cluster.stop);
  const site = await openNamespace(cluster, 'site', fleet);
  const running = await site.release.startOperator({ program: workspace.cli });
  const first = await timed(site.applyConfig);
  fleet.changeConfig();
  const change = await timed(site.applyConfig);

  const metric = await metricsOf(running);
  const peakBytes = await memoryOf(running, 'VmHWM');
  await running.stop();
  await fleet.drift();
  const [failed, passes] = [
    metric('acms_operator_passes_total{result="failed"}'),
    metric('acms_operator_passes_total'),
  ];
  const work = `Operator, both layers, ${nodes.toLocaleString('en')} nodes`;
  return [
    { work: `${work} Ready`, measured: `${duration(first)} from fresh, ${duration(change)} for a change` },
    {
      work: `${work}: passes unread or failed`,
      measured: `${failed} of ${passes}`,
      target: { text: 'none', met: failed === 0 },
    },
    memory(work, { peakBytes }, 400),
  ];
}
