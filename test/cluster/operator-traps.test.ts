import { expect, test } from 'vitest';
import { configDocument } from '../support/engine.js';
import { freePort } from './harness/index.js';
import { eventually, metric, secretOf, useCluster } from './site.js';

const openSite = useCluster();
const [LEADER, STANDBY] = ['127.0.0.4', '127.0.0.5'];

test("an application's values come back after its restart, through a trap that reaches the standby", async () => {
  const port = await freePort();
  const site = await openSite(1, {
    fleet: { ssh: false, traps: { host: STANDBY, port, community: 'orders' } },
    operator: { resync: '1h' },
    values: { traps: { enabled: true, communitySecret: 'snmp' } },
  });
  await site.apply(
    { ...secretOf({ community: 'orders' }), metadata: { name: 'snmp' } },
    configDocument({
      scope: 'active',
      interfaces: { snmp: 'enabled' },
      traps: [{ entity: 'exc', min: 1, max: 0 }],
      applications: [{ name: 'ORDERS', settings: { max_tasks: 77 } }],
    }),
  );
  const start = (own, peer) => site.start({ args: [`--trap-listen=${own}:${port}`, `--trap-peers=${peer}`] });
  const leader = await start(LEADER, STANDBY);
  await site.configIs('baseline', 'Ready=True/InSync');
  const standby = await start(STANDBY, LEADER);

  site.nodes[0].node.restart({ application: 'ORDERS' });
  await eventually(async () => expect(await site.events('DriftCorrected')).toHaveLength(1));
  expect((await site.report('node1')).report.corrections[0]).toMatchObject({
    key: 'ORDERS',
    field: 'max_tasks',
    to: '77',
  });
  expect(await metric(leader, 'traps_total{result="accepted"')).toBeGreaterThan(0);
  expect(await metric(standby, 'traps_total{result="unknown_sender"')).toBeGreaterThan(0);
});
