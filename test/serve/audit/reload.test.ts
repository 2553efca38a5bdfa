import { cpSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { HOUR } from '../../../src/text/duration.js';
import { configDocument } from '../../support/engine.js';
import { SPEC, eventually, openSite } from '../site.js';

const OTHER = { ...SPEC, parameters: { max_logins: 30 } };
const OTHER_TEXT = JSON.stringify(configDocument(OTHER));

/** With an interval of an hour, only a change of the manifests brings a pass. */
async function serving(count = 1) {
  const site = await openSite(count);
  const link = join(site.folder, 'current');
  symlinkSync(site.root, link);
  const served = await site.serve({ interval: HOUR, filename: [link] });
  await eventually(async () => expect((await served.report()).summary.states.InSync).toBe(count));
  return { ...site, link, served };
}

describe('serve, when the manifests change', () => {
  it.each([
    ['a file that is written in place', ({ declare }) => declare(OTHER)],
    [
      'a file that is renamed over another',
      ({ root, folder }) => {
        writeFileSync(join(folder, 'draft'), OTHER_TEXT);
        renameSync(join(folder, 'draft'), join(root, 'config.yaml'));
      },
    ],
    [
      'a new file in a new folder',
      ({ write }) => write('a/b/more.yaml', configDocument({ ...OTHER, priority: 1 }, 'more')),
    ],
    [
      'a link that is swapped',
      ({ root, folder, link }) => {
        cpSync(root, join(folder, 'next'), { recursive: true });
        writeFileSync(join(folder, 'next', 'config.yaml'), OTHER_TEXT);
        symlinkSync(join(folder, 'next'), `${link}.new`);
        renameSync(`${link}.new`, link);
      },
    ],
  ])('follows %s', async (_, change) => {
    const site = await serving();
    change(site);
    await site.served.reaches({ node1: 'Drifted' });
  });

  it('drops a node whose file is deleted, from the metrics too', async () => {
    const { served, write, manifests, root } = await serving(2);
    write('nodes.yaml', manifests[0]);
    write('second.yaml', { ...manifests[1], metadata: { name: 'second' } });
    await served.reaches({ node1: 'InSync', second: 'InSync' });
    rmSync(join(root, 'second.yaml'));
    await served.reaches({ node1: 'InSync' });
    expect(await served.text('metrics')).not.toContain('node="second"');
  });

  it('keeps the last good ones while they are broken or gone, and says so', async () => {
    const { served, root, declare } = await serving();
    declare({ ...SPEC, parameters: { max_login: 30 } });
    await served.shows('The manifests are broken');
    expect(await served.text('nodes/default/node1')).toMatch(/config\.yaml:1:\d+.*max_login/);
    expect(await served.text('metrics')).toContain('acms_serve_manifests_broken 1');
    expect(await served.text()).not.toContain('no node was contacted');
    renameSync(root, `${root}.away`);
    await served.shows('no such file or folder');
    expect(await served.states()).toEqual({ node1: 'InSync' });

    renameSync(`${root}.away`, root);
    declare(OTHER);
    await served.reaches({ node1: 'Drifted' });
    expect(await served.text()).not.toContain('The manifests are broken');
    expect(await served.text('metrics')).toContain('acms_serve_manifests_broken 0');
  });
});
