/** The real `acmsctl serve`, between simulated nodes that send traps and a real Prometheus. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePort, startDaemon } from '../cluster/harness/daemon.js';
import { CLI } from '../support/cli.js';
import { startPrometheus } from '../support/prometheus.js';
import { startSite } from '../support/site.js';

const TOKEN = '0123456789abcdef';
const ORDERS = { application: 'ORDERS' };
const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 200 });

test('Prometheus scrapes drift and figures, which a trap refreshes and a scrape does not', async () => {
  const [port, trapPort] = [await freePort(), await freePort()];
  const spec = {
    interfaces: { snmp: 'enabled' },
    scope: 'active',
    collections: [{ entity: '*', class: '*', state: 'enabled' }],
    traps: [{ entity: 'exc', min: 1, max: 0 }],
    applications: [{ name: 'ORDERS', settings: { max_tasks: 77 } }],
  };
  const site = await startSite(1, spec, {
    ssh: false,
    traps: { host: '127.0.0.1', port: trapPort, community: TOKEN },
  });
  const [node] = site.nodes;
  expect((await site.run('apply', '--yes')).status).toBe(0);
  node.setFigures(ORDERS, { task_failures: 2 ** 31 + 5 });

  const secret = join(site.folder, 'secret');
  writeFileSync(secret, TOKEN);
  const serving = await startDaemon(process.execPath, [
    ...[CLI, 'serve', ...site.files.flags, '-f', site.config, '--interval=1h'],
    ...[`--history=${join(site.folder, 'history')}`, `--listen=127.0.0.1:${port}`, `--token-file=${secret}`],
    ...[`--trap-listen=127.0.0.1:${trapPort}`, `--trap-community-file=${secret}`],
  ]);
  onTestFinished(() => serving.stop());
  await serving.until(async () => serving.output().includes('ready'));
  const ask = await startPrometheus({
    job_name: 'acms',
    authorization: { credentials_file: secret },
    static_configs: [{ targets: [`127.0.0.1:${port}`] }],
  });
  const valueOf = async (query) =>
    Number((await ask(`query?query=${encodeURIComponent(query)}`)).result[0]?.value[1]);
  const failures = 'acms_application_task_failures_total{node="node1",application="ORDERS"}';

  await eventually(async () => expect(await valueOf(failures)).toBe(2 ** 31 + 5));
  expect(await valueOf('acms_node_state{state="InSync"}')).toBe(1);
  const text = await (
    await fetch(`http://127.0.0.1:${port}/metrics`, { headers: { authorization: `Bearer ${TOKEN}` } })
  ).text();
  execFileSync('promtool', ['check', 'metrics'], { input: text });

  const logins = vi.spyOn(node, 'login');
  const scrapes = await valueOf('count_over_time(up[1h])');
  await eventually(async () => expect(await valueOf('count_over_time(up[1h])')).toBeGreaterThan(scrapes + 2));
  expect(logins).not.toHaveBeenCalled();

  node.restart(ORDERS);
  node.setFigures(ORDERS, { task_failures: 3 });
  await eventually(async () => expect(await valueOf(failures)).toBe(2 ** 31 + 8));
  expect(logins).toHaveBeenCalled();
  expect([
    await valueOf('acms_node_drift_findings{layer="active"}'),
    await valueOf(`resets(${failures}[1h])`),
  ]).toEqual([1, 0]);
});
