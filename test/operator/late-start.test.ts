/** An operator that starts when something is already under way. */
import { describe, expect, it } from 'vitest';
import { parseSelector } from '../../src/model/selector.js';
import { logins, loginsOn, READY, stalled } from './manifests.js';
import { soon, startRig } from './rig.js';

describe('an operator that has seen no deletion', () => {
  async function refusingEvents(causes) {
    const rig = await startRig(1);
    rig.fake.intercept = ({ plural }, response) =>
      plural === 'events' && response.writeHead(403).end(JSON.stringify({ details: { causes } }));
    rig.apply(logins(30));
    rig.start();
    return rig;
  }

  it('writes to no node of a namespace that is being deleted', async () => {
    const rig = await refusingEvents([{ reason: 'NamespaceTerminating' }]);
    await rig.nodeIs('node1', stalled('Held'));
    expect(loginsOn(rig.nodes[0])).not.toBe(30);
  });

  it('is not held up by a role that may not record Events', async () => {
    await (await refusingEvents([])).nodeIs('node1', READY);
  });
});

it('an operator without shards warns that a shard keeps it out, and a second shard does not', async () => {
  const rig = await startRig(2);
  const shard = (name) => ({
    identity: name,
    shard: { name, selector: parseSelector(`acmsoperator.io/name=${name}`) },
  });
  rig.apply(logins(30));
  for (const name of ['node1', 'node2']) {
    rig.start(shard(name));
    await rig.nodeIs(name, READY);
  }
  expect(rig.warnings).toEqual([]);
  rig.start({ identity: 'whole' });
  await soon(() => expect(rig.warnings).toEqual([expect.stringContaining('shards are running')]));
});
