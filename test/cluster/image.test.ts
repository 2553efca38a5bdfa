/** No container engine is needed: the Dockerfile's steps run here, each stage in a folder of its own. */
import { cpSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratch } from '../support/cli.js';
import { startNodes } from '../support/fleet.js';
import { installChart, repositoryRoot, run, startCluster } from './harness/index.js';
import { secretOf } from './site.js';

const linesOf = (name) =>
  readFileSync(join(repositoryRoot, name), 'utf8')
    .replaceAll('\\\n', ' ')
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('#'));

/** What .dockerignore, a list of exceptions to `*`, lets into the build. */
function buildContext(folder) {
  const [everything, ...exceptions] = linesOf('.dockerignore');
  expect(everything).toBe('*');
  for (const name of exceptions.map((line) => line.slice(1))) {
    cpSync(join(repositoryRoot, name), join(folder, name), { recursive: true });
  }
  return folder;
}

/** Returns the last stage: its root folder, and the instructions that only describe the image. */
async function replay(folder) {
  const context = buildContext(join(folder, 'context'));
  let stage;
  const steps = {
    ARG() {},
    FROM: (text) => (stage = { root: join(folder, /AS (\w+)/.exec(text)?.[1] ?? 'image') }),
    WORKDIR: (path) => mkdirSync((stage.cwd = join(stage.root, path)), { recursive: true }),
    // Packages come from npm's cache where it has them, as it does after `npm ci` in the repository.
    RUN: (command) =>
      run('sh', ['-c', command], { cwd: stage.cwd, env: { npm_config_prefer_offline: 'true' } }),
    COPY(text) {
      const [, from, paths] = /^(?:--from=(\w+) )?(.*)/.exec(text);
      const [target, ...sources] = paths.split(' ').reverse();
      for (const source of sources) {
        const destination = join(stage.cwd, target, target.endsWith('/') ? source : '');
        const options = { recursive: true, verbatimSymlinks: true };
        cpSync(join(from ? join(folder, from) : context, source), destination, options);
      }
    },
    ...Object.fromEntries(
      ['ENV', 'USER', 'EXPOSE', 'ENTRYPOINT', 'CMD'].map((name) => [name, (text) => (stage[name] = text)]),
    ),
  };
  for (const line of linesOf('Dockerfile')) {
    const [, instruction, text] = /^(\w+) (.*)/.exec(line);
    await steps[instruction](text);
  }
  return stage;
}

test(
  "the Dockerfile's steps make a small non-root image that runs the chart's pod",
  { timeout: 600_000 },
  async () => {
    const image = await replay(scratch());
    const program = join(image.root, /^PATH=([^:]+)/.exec(image.ENV)[1], ...JSON.parse(image.ENTRYPOINT));
    expect(await run(program, JSON.parse(image.CMD).concat('--help'))).toContain('--lease');
    expect(
      ['typescript', 'vitest', 'esbuild'].filter((name) => existsSync(join(image.cwd, 'node_modules', name))),
    ).toEqual([]);
    expect(parseInt(await run('du', ['-sm', '--apparent-size', image.root]))).toBeLessThan(50);

    const cluster = await startCluster();
    onTestFinished(cluster.stop);
    const release = await installChart(cluster, { namespace: 'acms' });
    onTestFinished(release.stopOperators);
    const pod = (await cluster.get('deployment', 'acms-operator', '-n', 'acms')).spec.template.spec;
    expect(image.USER).toBe(`${pod.securityContext.runAsUser}:${pod.securityContext.runAsGroup}`);
    expect(Number(image.EXPOSE)).toBe(pod.containers[0].ports[0].containerPort);

    const { nodes, secret } = await startNodes(1);
    await cluster.apply([secretOf(secret), nodes[0].manifest], 'acms');
    await cluster.kubectl(['apply', '-n', 'acms', '-f', 'examples/fleet/baseline.yaml']);
    const operator = await release.startOperator({ program });
    await cluster.kubectl([
      'wait',
      '-n',
      'acms',
      '--for=condition=Ready',
      'acmsconfig/baseline',
      '--timeout=120s',
    ]);
    expect(nodes[0].node.snapshot()).toMatchObject({
      'active/parameters/max_logins': 30,
      'stored/parameters/max_logins': 30,
    });
    expect(await operator.stop()).toBe(0);
  },
);
