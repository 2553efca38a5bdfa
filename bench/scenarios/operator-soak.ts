import { readFile, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { run, startCluster, type OperatorProcess } from '../../test/cluster/harness/index.js';
import { configFor } from '../config.js';
import type { Figure } from '../figure.js';
import { startFleet, type Fleet } from '../fleet.js';
import { levelsOff } from '../levelling.js';
import { openNamespace } from '../namespace.js';
import { memoryOf, metricsOf, socketsOf } from '../operator-process.js';
import { startRelay } from '../resetting-relay.js';
import type { Workspace } from '../workspace.js';

/** A round is as many passes as there are nodes. Every few rounds a fifth of them drift, and the watches are reset. */
const [DRIFT_ROUNDS, RESET_ROUNDS, FIFTHS] = [2, 6, 5];
const POLL_MS = 200;
const ROUND_WITHIN_MS = 120_000;

const FLAGS = { resync: '1s', retryDelay: '250ms' };
/** What is live shows only after a full collection, and V8 may make none in a third of the soak. */
const COLLECTOR = "process.on('SIGUSR2', () => globalThis.gc());\n";
/** Small, so that the journal reaches its limit while the operator warms up. */
const JOURNAL_LIMIT = '--journal-max-size=256Ki';

type Use = Record<'resident' | 'heap' | 'sockets' | 'journal', number>;

export async function operatorSoak(workspace: Workspace, nodes = 50, rounds = 90): Promise<Figure[]> {
  const fleet = await startFleet(workspace, { nodes, scope: 'both' });
  await fleet.converge();
  const cluster = await startCluster();
  workspace.defer(cluster.stop);
  const collector = await workspace.write('collector.cjs', COLLECTOR);
  const env = [{ name: 'NODE_OPTIONS', value: `--expose-gc --require=${collector}` }];
  const { release, applyConfig } = await openNamespace(cluster, 'site', fleet, { operator: FLAGS, env });
  const relay = await startRelay(workspace, cluster.url);
  const direct = await readFile(await cluster.kubeconfigFor(release.name, release.namespace), 'utf8');
  const kubeconfig = await workspace.write('kubeconfig', direct.replace(cluster.url, relay.url));
  const args = [`--kubeconfig=${kubeconfig}`, JOURNAL_LIMIT];
  const running = await release.startOperator({ program: workspace.cli, args });
  await applyConfig();

  const passes = async (): Promise<number> =>
    (await metricsOf(running))('acms_operator_passes_total{result="ok"}');
  const samples: Use[] = [];
  let resets = 0;
  for (let round = 1; round <= rounds; round++) {
    const [goal, deadline] = [(await passes()) + nodes, Date.now() + ROUND_WITHIN_MS];
    if (round % RESET_ROUNDS === 0 && relay.reset() > 0) resets++;
    if (round % DRIFT_ROUNDS === 0) await drift(fleet.only((number) => number % FIFTHS === round % FIFTHS));
    while ((await passes()) < goal) {
      if (Date.now() > deadline)
        throw new Error(`round ${round} did not end:\n${running.output().slice(-2000)}`);
      await sleep(POLL_MS);
    }
    samples.push(await useOf(running, round % RESET_ROUNDS === RESET_ROUNDS - 1));
  }

  // It must still do its job, and the soak must have been one.
  fleet.changeConfig();
  await applyConfig();
  await fleet.drift();
  const metric = await metricsOf(running);
  const writes = metric('acms_operator_writes_total{layer="active",result="applied"}') - nodes;
  const dropped = metric('acms_operator_journal_runs_dropped_total');
  const drifts = (rounds / DRIFT_ROUNDS) * (nodes / FIFTHS);
  if (writes < drifts / 2 || dropped === 0 || resets === 0)
    throw new Error(`the soak was too quiet: ${writes} repairs, ${dropped} runs dropped, ${resets} resets`);
  const each = Math.floor((await passes()) / nodes);
  return [
    {
      work: `Soak, both layers, ${nodes} nodes`,
      measured: `${each} passes a node, ${writes} repairs, ${resets} resets, ${dropped} runs dropped`,
      target: { text: '50 passes a node', met: each >= 50 },
    },
    ...levels(samples),
  ];
}

function levels(samples: readonly Use[]): Figure[] {
  const of = (name: keyof Use): number[] => samples.map((use) => use[name]);
  const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
  const kilobytes = (bytes: number): string => `${Math.round(bytes / 1e3)} kB`;
  return [
    levelsOff({ work: 'Soak: resident memory', by: 'median', percent: 10, show: megabytes }, of('resident')),
    levelsOff({ work: 'Soak: heap in use', by: 'lowest', percent: 10, show: megabytes }, of('heap')),
    levelsOff({ work: 'Soak: open sockets', by: 'lowest', percent: 25, show: String }, of('sockets')),
    levelsOff({ work: 'Soak: journal on disk', by: 'median', percent: 25, show: kilobytes }, of('journal')),
  ];
}

/** Somebody else writes another value. The operator may put it back before it is read back, which fails that apply. */
async function drift(some: Fleet): Promise<void> {
  const { workspace, maxLogins } = some.site;
  const manifests = [...some.documents, JSON.stringify(configFor('active', maxLogins + 10))].join('\n---\n');
  const apply = [
    workspace.cli,
    'apply',
    '--yes',
    '--no-undo',
    '--filename=-',
    `--journal=${workspace.path('journal')}`,
  ];
  await run(process.execPath, apply, { input: manifests }).catch(() => undefined);
}

async function useOf(running: OperatorProcess, collect: boolean): Promise<Use> {
  if (collect) process.kill(running.pid, 'SIGUSR2');
  const folder = running.pathOf('/var/lib/acms-operator/journal');
  const files = await Promise.all(
    (await readdir(folder)).map((name) => stat(join(folder, name)).catch(() => undefined)),
  );
  return {
    resident: await memoryOf(running, 'VmRSS'),
    heap: (await metricsOf(running))('nodejs_heap_size_used_bytes'),
    sockets: await socketsOf(running),
    journal: files.reduce((sum, file) => sum + (file?.blocks ?? 0) * 512, 0),
  };
}
