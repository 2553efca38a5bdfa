import { once } from 'node:events';
import ssh2 from 'ssh2';
import { expect, it, onTestFinished } from 'vitest';
import { MAX_UNANSWERED } from '../../../src/operator/logins/trials.js';
import { generateKeys, parseKey, publicLine } from '../../../src/simulator/terminal/keys.js';
import { logins, READY, stalled } from '../manifests.js';
import { soon, startRig } from '../rig.js';

const REFUSED = stalled('CredentialsRefused');

/** The second node has another password than the first, and its server turns each one down in this way. */
async function site(turnDown) {
  const rig = await startRig(2, { resyncMs: 50, retryMs: 50 }, { ssh: {} });
  const { privateKey } = generateKeys();
  const odd = { tried: 0 };
  const server = new ssh2.Server({ hostKeys: [privateKey] }, (client) => {
    client.on('error', () => {});
    client.on('authentication', (context) => {
      if (context.method !== 'password') return context.reject(['password']);
      odd.tried++;
      turnDown(context, client);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { manifest } = rig.nodes[1];
  const ssh = {
    ...manifest.spec.ssh,
    port: server.address().port,
    hostKey: publicLine(parseKey(privateKey)),
  };
  // Made anew, so that its spec has never been edited.
  rig.fake.delete('acmsnodes', 'node2');
  rig.fake.put('acmsnodes', { ...manifest, spec: { ...manifest.spec, ssh } });
  rig.putSecret({ password: rig.secret.password });
  rig.apply(logins(30, { scope: 'stored' }));
  return Object.assign(rig, { odd, ssh });
}

it('the others log in again once the node that refused has a Secret of its own', async () => {
  const rig = await site((context) => context.reject(['password']));
  rig.start();
  for (const name of ['node1', 'node2']) await rig.nodeIs(name, REFUSED);
  rig.putSecret({ password: 'ITS_OWN' }, 'own');
  rig.edit('node2', { spec: { ssh: { ...rig.ssh, secretRef: { name: 'own' } } } });
  await rig.nodeIs('node1', READY);
  await soon(() => expect(rig.odd.tried).toBe(2));
});

it('a server that keeps hanging up on a password that others accept gets it no more, until asked', async () => {
  const rig = await site((_, client) => client.end());
  const withLoginBetween = async () => {
    const { passwordsTried } = rig.nodes[0].terminal;
    await rig.pass('node1');
    await soon(() => expect(rig.nodes[0].terminal.passwordsTried).toBeGreaterThan(passwordsTried));
  };
  const { operator } = rig.start({ resyncMs: 600_000, retryMs: 600_000 });
  const hint = (index) => operator.hint(rig.nodes[index].acmsNode);
  for (let tries = 1; tries < MAX_UNANSWERED; tries++) {
    await soon(() => expect(rig.odd.tried).toBe(tries));
    await withLoginBetween();
    hint(1);
  }
  const { conditions } = await rig.nodeIs('node2', REFUSED);
  expect(conditions[0].message).toContain('kept hanging up');

  const { passwordsTried } = rig.nodes[0].terminal;
  [1, 0].forEach(hint);
  await soon(() => expect(rig.nodes[0].terminal.passwordsTried).toBeGreaterThan(passwordsTried));
  await rig.nodeIs('node1', READY);
  expect(rig.odd.tried).toBe(MAX_UNANSWERED);

  await rig.pass('node2');
  await soon(() => expect(rig.odd.tried).toBeGreaterThan(MAX_UNANSWERED));
});
