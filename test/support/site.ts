/** Simulated nodes, a folder of manifests and a journal, for tests of the real CLI. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { acmsctl, scratch } from './cli.js';
import { configDocument, ourWrites } from './engine.js';
import { startNodes } from './fleet.js';

export async function startSite(count, spec, options) {
  const folder = scratch();
  const fleet = await startNodes(count, options);
  const files = await fleet.write(join(folder, 'sim'));
  const [config, journal] = [join(folder, 'config.json'), join(folder, 'journal')];
  const declare = (declared) => writeFileSync(config, JSON.stringify(configDocument(declared, 'site')));
  const env = { ACMSCTL_JOURNAL: journal, ACMSCTL_SECRETS: files.secrets };
  /** Without the manifests. */
  const bare = (...args) => acmsctl(args, { env });
  declare(spec);
  return {
    fleet,
    files,
    folder,
    config,
    journal,
    env,
    declare,
    bare,
    nodes: fleet.nodes.map(({ node }) => node),
    run: (command, ...args) => bare(command, ...files.flags, '-f', config, '--timeout', '30s', ...args),
    writeCounts: () => fleet.nodes.map(({ node }) => ourWrites(node).length),
  };
}
