import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePort, startDaemon } from '../cluster/harness/daemon.js';
import { scratch } from './cli.js';

/** A real Prometheus with one scrape job. The result asks its API. */
export async function startPrometheus(job, rules = { groups: [] }) {
  const folder = scratch();
  const address = `127.0.0.1:${await freePort()}`;
  const settings = {
    global: { scrape_interval: '1s', evaluation_interval: '1s' },
    rule_files: ['rules.json'],
    scrape_configs: [job],
  };
  writeFileSync(join(folder, 'rules.json'), JSON.stringify(rules));
  writeFileSync(join(folder, 'prometheus.json'), JSON.stringify(settings));
  const daemon = await startDaemon('prometheus', [
    `--config.file=${join(folder, 'prometheus.json')}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=${address}`,
  ]);
  onTestFinished(() => daemon.stop('SIGKILL'));
  await daemon.until(async () => (await fetch(`http://${address}/-/ready`)).ok);
  return async (path) => (await (await fetch(`http://${address}/api/v1/${path}`)).json()).data;
}
