import { expect, it } from 'vitest';
import { configDocument } from '../../support/engine.js';
import { loginsOn } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const rows = (count, make) =>
  Array.from({ length: count }, (_, index) => make(String(index).padStart(4, '0')));

it('a rollout of a config of thousands of rows completes, and its status stays small', async () => {
  const rig = await startRig(2);
  const config = configDocument({
    scope: 'active',
    rollout: { canary: 1 },
    parameters: { max_logins: 33 },
    collections: rows(1000, (id) => ({
      entity: 'exc',
      name: `APPLICATION_${id}`,
      class: 'runtime',
      absent: true,
    })),
    traps: rows(1000, (id) => ({ entity: 'exc', name: `APPLICATION_${id}`, absent: true })),
    applications: rows(1000, (id) => ({
      name: `APPLICATION_${id}`,
      servers: rows(9, (server) => ({
        name: `SERVER_OF_THE_APPLICATION_${server}`,
        settings: { creation_delay: 1 },
      })),
    })),
  });
  rig.apply(config);
  rig.start();
  const status = () => rig.fake.get('acmsconfigs', 'baseline').status;
  await soon(() => expect(status()?.rollout?.phase).toBe('Complete'));
  expect(rig.nodes.map((node) => loginsOn(node))).toEqual([33, 33]);
  expect(JSON.stringify(status()).length).toBeLessThan(JSON.stringify(config).length / 10);
});
