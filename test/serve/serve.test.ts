import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseReports } from '../../src/report/drift/saved.js';
import { HOUR } from '../../src/text/duration.js';
import { acmsctl, spawnCli } from '../support/cli.js';
import { configDocument, ourWrites } from '../support/engine.js';
import { SPEC, client, eventually, openSite } from './site.js';

const EVERYTHING = [{ entity: '*', name: '*', class: '*' }, { coll_state: 'enabled' }];
const setLogins = (node, max_logins) => node.byHand.active.setParameters({ max_logins });
const withSpec = (manifest, spec) => ({ ...manifest, spec: { ...manifest.spec, ...spec } });

describe('serve', () => {
  it('finds drift on a later pass, and sees it go', async () => {
    const site = await openSite(2);
    const served = await site.serve();
    await served.reaches({ node1: 'InSync', node2: 'InSync' });
    setLogins(site.nodes[1], 25);
    await served.reaches({ node1: 'InSync', node2: 'Drifted' });
    setLogins(site.nodes[1], 20);
    await served.reaches({ node1: 'InSync', node2: 'InSync' });
    const page = await served.text('nodes/default/node2');
    expect(page).toMatch(/No longer found.*is 25, declared 20.*Found.*is 25, declared 20/s);
  });

  it.each(['rpc', 'ssh'])(
    'never writes, though an enforcing config prunes and has drifted, over %s',
    async (activeVia) => {
      const spec = {
        prune: ['traps'],
        traps: [],
        parameters: { max_logins: 30 },
        interfaces: { snmp: 'enabled' },
      };
      const site = await openSite(1, spec, { activeVia });
      const served = await site.serve();
      await served.reaches({ node1: 'Drifted' });
      site.declare({ ...spec, parameters: { max_logins: 31 } });
      await served.shows('"desired": "31"', 'report.json');
      setLogins(site.nodes[0], 7);
      await served.shows('"actual": "7"', 'report.json');
      await served.stop();
      expect(ourWrites(site.nodes[0])).toEqual([]);
    },
  );

  it('reports what drift does, of twins that disagree, a suspended node and one that nothing selects', async () => {
    const site = await openSite(4);
    const [first, second, third, fourth] = site.manifests;
    const twin = { ...first, metadata: { name: 'twin', labels: { own: 'yes' } } };
    const apart = { ...third, metadata: { name: 'apart', namespace: 'other' } };
    site.write('nodes.yaml', first, twin, withSpec(second, { suspend: true }), apart, fourth);
    const own = {
      ...SPEC,
      priority: 5,
      nodeSelector: { matchLabels: { own: 'yes' } },
      parameters: { max_logins: 9 },
    };
    site.write('own.yaml', configDocument(own, 'own'));
    setLogins(site.nodes[3], 25);
    const timeless = (items) => items.map((item) => ({ ...item, report: { ...item.report, takenAt: '' } }));
    const drift = JSON.parse(
      (await acmsctl(['drift', '-f', site.root, '-o', 'json', '--timeout', '30s'])).stdout,
    );
    expect(drift.summary.states).toMatchObject({ Refused: 2, Skipped: 2, Drifted: 1 });
    const served = await site.serve();
    await eventually(async () =>
      expect(timeless((await served.report()).items)).toEqual(timeless(drift.items)),
    );
    expect(await served.text()).toContain('these have one address');
  });

  it('gives a node its own interval', async () => {
    const site = await openSite(2);
    site.write('nodes.yaml', withSpec(site.manifests[0], { interval: '10s' }), site.manifests[1]);
    const served = await site.serve({ interval: HOUR });
    await served.reaches({ node1: 'InSync', node2: 'InSync' });
    for (const node of site.nodes) setLogins(node, 25);
    await served.reaches({ node1: 'Drifted', node2: 'InSync' });
  });

  it('calls a node that was not read lately Unknown everywhere, and leaves out its load', async () => {
    const site = await openSite(1);
    site.nodes[0].byHand.active.addCollection(...EVERYTHING);
    site.nodes[0].setFigures({ application: 'ORDERS' }, { task_failures: 4711 });
    const served = await site.serve({ interval: HOUR });
    await served.shows('4,711', 'nodes/default/node1');
    expect(await served.text('metrics')).toMatch(/^acms_application_task_failures_total\{.*\} 4711$/m);
    served.clock.skip(3 * HOUR);
    await served.reaches({ node1: 'Unknown' });
    const [{ report }] = await parseReports(await served.text('report.json'), 'report');
    expect(report.layers).toEqual({ active: 'Unknown' });
    await served.shows('<b class="old">3h ago</b>');
    expect(await served.text()).not.toContain('cell InSync');
    expect(await served.text('nodes/default/node1')).not.toContain('4,711');
  });

  it('calls no node for a request', async () => {
    const site = await openSite(1);
    const served = await site.serve({ interval: HOUR });
    await served.reaches({ node1: 'InSync' });
    setLogins(site.nodes[0], 25);
    for (const path of ['', 'metrics', 'report.json', 'nodes/default/node1']) await served.text(path);
    expect(await served.states()).toEqual({ node1: 'InSync' });
  });

  it('shows a figure that is not collected as such', async () => {
    const served = await (await openSite(1)).serve();
    await served.shows('Not collected: runtime, pool, error', 'nodes/default/node1');
    const page = await served.text('nodes/default/node1');
    expect(page).not.toContain('<dd>0</dd>');
    expect(page).toContain('class: runtime, state: enabled');
  });

  it('sends a refused password once, and takes the new one from its file', async () => {
    const site = await openSite(1, { parameters: { max_logins: 20 } }, {});
    const folder = join(site.secrets, readdirSync(site.secrets)[0]);
    const [right, key] = [join(folder, 'password'), join(folder, 'ssh-privatekey')];
    const password = readFileSync(right, 'utf8');
    rmSync(key);
    writeFileSync(right, 'outdated');
    const served = await site.serve();
    await served.shows('was not sent, since it has been refused 1 time', 'report.json');
    writeFileSync(right, password);
    await served.reaches({ node1: 'InSync' });
  });

  it('gives a node a pass when it sends a trap', async () => {
    const traps = { host: '127.0.0.1', port: await freeUdpPort(), community: 'orders' };
    const site = await openSite(1, SPEC, { ssh: false, traps });
    writeFileSync(join(site.folder, 'community'), 'orders\n');
    const served = await site.serve({
      interval: HOUR,
      trapListen: traps,
      trapCommunityFile: join(site.folder, 'community'),
    });
    await served.reaches({ node1: 'InSync' });
    site.nodes[0].byHand.active.setInterface('snmp', 'enabled');
    setLogins(site.nodes[0], 25);
    site.nodes[0].stop({ application: 'ORDERS' });
    await served.reaches({ node1: 'Drifted' });
  });

  it('answers 404 for what it does not have', async () => {
    const served = await (await openSite(1)).serve();
    for (const path of ['nodes/default/node9', 'nodes/%3Cb%3E/x', 'report'])
      expect((await fetch(served.url + path)).status).toBe(404);
  });
});

async function freeUdpPort() {
  const socket = (await import('node:dgram')).createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}

describe("serve's history", () => {
  const firstSeen = async (served) =>
    /First seen"><time datetime="([^"]+)/.exec(await served.text('nodes/default/node1'))?.[1];

  it('keeps when a finding was first seen, and a counter, over a restart', async () => {
    const site = await openSite(1);
    const [node] = site.nodes;
    const total = (served, amount) =>
      eventually(async () =>
        expect(await served.text('metrics')).toMatch(
          new RegExp(`^acms_application_task_failures_total.* ${amount}$`, 'm'),
        ),
      );
    node.byHand.active.addCollection(...EVERYTHING);
    node.setFigures({ application: 'ORDERS' }, { task_failures: 100 });
    const first = await site.serve();
    await total(first, 100);
    first.clock.skip(-HOUR);
    node.setFigures({ application: 'ORDERS' }, { task_failures: 5 });
    setLogins(node, 25);
    await first.reaches({ node1: 'Drifted' });
    await total(first, 105);
    const seen = await firstSeen(first);
    await first.stop();

    const second = await site.serve();
    await second.reaches({ node1: 'Drifted' });
    expect(Date.now() - Date.parse(seen)).toBeGreaterThanOrEqual(HOUR);
    expect(await firstSeen(second)).toBe(seen);
    await total(second, 105);
  });

  it.each([
    ['cut short', '{"kind":"AcmsServeHistory","version":1,"tre', 'not valid JSON'],
    ['of a newer version', '{"kind":"AcmsServeHistory","version":2}', 'a newer acmsctl'],
    [
      'damaged',
      '{"kind":"AcmsServeHistory","version":1,"trend":[{}],"nodes":[],"counters":{}}',
      'is damaged: trend/0',
    ],
    ['something else', '{"name":"package"}', 'is not a history'],
  ])('leaves a file that is %s as it is, says so, and audits all the same', async (_, text, cause) => {
    const site = await openSite(1);
    mkdirSync(dirname(site.history));
    writeFileSync(site.history, text);
    const served = await site.serve();
    await served.reaches({ node1: 'InSync' });
    await served.shows(cause);
    await served.stop();
    expect(served.log.filter((line) => line.includes(cause))).toHaveLength(1);
    expect(readFileSync(site.history, 'utf8')).toBe(text);
  });

  it('says so when the file cannot be saved', async () => {
    const site = await openSite(1);
    const served = await site.serve();
    await eventually(() => expect(existsSync(site.history)).toBe(true));
    await served.stop();
    const blocked = await site.serve({ history: join(site.history, 'below-a-file.json') });
    await blocked.shows('The history is not being saved.');
  });
});

describe('acmsctl serve', () => {
  it.each(['SIGTERM', 'SIGINT'])(
    'says when it is ready, and ends with 0 and its history saved on %s',
    async (signal) => {
      const site = await openSite(2);
      const env = { XDG_STATE_HOME: site.folder };
      const child = await spawnCli(
        ['serve', '-f', site.root, '--listen', '127.0.0.1:0', '--timeout', '30s'],
        { env },
      );
      onTestFinished(() => child.kill('SIGKILL'));
      const [line] = await once(child.stdout.setEncoding('utf8'), 'data');
      expect(line).toMatch(/^ready: 2 nodes at http:\/\/127.0.0.1:\d+\/\n$/);
      await client(line.trim().replace(/.* /, '')).reaches({ node1: 'InSync', node2: 'InSync' });
      child.kill(signal);
      expect(await once(child, 'close')).toEqual([0, null]);
      const folder = join(site.folder, 'acmsctl', 'serve');
      expect(
        readdirSync(folder).map((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')).nodes.length),
      ).toEqual([2]);
    },
  );

  it.each([
    [['--interval', '10ms'], '--interval must be at least 1s'],
    [['-n', 'acms'], 'add --kubeconfig or --from-operator'],
    [['--kubeconfig', 'config'], 'cannot be used with'],
    [['--token-file', 'no-such-token'], 'no-such-token'],
    [['-f', 'no-such-folder'], 'no-such-folder: cannot be read'],
  ])('refuses %j', async (args, message) => {
    const site = await openSite(1);
    const { status, stdout, stderr } = await acmsctl([
      'serve',
      '-f',
      site.root,
      '--listen',
      '127.0.0.1:0',
      ...args,
    ]);
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toContain(message);
  });
});
